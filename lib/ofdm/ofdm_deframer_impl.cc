// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/elementwise.h"
#include "ofdm/reference_row.h"
#include "support/frame_block.h"
#include <gnuradio/linklab/ofdm_deframer.h>

namespace gr::linklab {

class ofdm_deframer_impl : public ofdm_deframer, public frame_block
{
public:
    ofdm_deframer_impl(const ofdm_layout& layout, bool differential)
        : block("ofdm_deframer", ports(), ports()),
          frame_block({ frame_carriers(layout) }, { size_t(layout.frame_symbols()) }),
          d_carriers(layout.carriers()),
          d_symbols(layout.frame_symbols()),
          d_differential(differential)
    {
        route_tags(0, { { d_symbols, d_carriers }, { d_symbols } });
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, ninput_items[0], d_payload_key);
        for (const auto& tag : tags)
            if (pmt::is_uint64(tag.value))
                end_output_at(pmt::to_uint64(tag.value));
        return frame_block::general_work(
            noutput_items, ninput_items, input_items, output_items);
    }

private:
    void process(size_t frames, inputs in, outputs out) override
    {
        for (size_t frame = 0; frame < frames; frame++) {
            const auto* rows =
                static_cast<const gr_complex*>(in[0]) + frame * (d_carriers + d_symbols);
            auto* symbols = static_cast<gr_complex*>(out[0]) + frame * d_symbols;
            if (d_differential)
                kernels::multiply_conjugate(rows + d_carriers, rows, d_symbols, symbols);
            else
                std::copy_n(rows + d_carriers, d_symbols, symbols);
        }
    }

    size_t short_output(size_t, size_t items) const override
    {
        return items - std::min(items, d_carriers);
    }

    const size_t d_carriers, d_symbols;
    const bool d_differential;
    const pmt::pmt_t d_payload_key = pmt::mp(payload_tag);
};

ofdm_deframer::sptr ofdm_deframer::make(const ofdm_layout& layout, bool differential)
{
    return gnuradio::make_block_sptr<ofdm_deframer_impl>(layout, differential);
}

} // namespace gr::linklab
