// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/elementwise.h"
#include "ofdm/reference_row.h"
#include "support/arguments.h"
#include "support/frame_block.h"
#include <gnuradio/linklab/ofdm_deframer.h>

namespace gr::linklab {

class ofdm_deframer_impl : public ofdm_deframer, public frame_block
{
public:
    ofdm_deframer_impl(const ofdm_layout& layout, bool differential, size_t soft_values)
        : block("ofdm_deframer", lanes(soft_values), lanes(soft_values)),
          frame_block({ frame_carriers(layout),
                        soft_shape(layout, differential, soft_values).items() },
                      { size_t(layout.frame_symbols()),
                        soft_shape(layout, differential, soft_values).data }),
          d_carriers(layout.carriers()),
          d_symbols(layout.frame_symbols()),
          d_differential(differential),
          d_soft(soft_shape(layout, differential, soft_values))
    {
        route_tags(0, { { d_symbols, d_carriers }, { d_symbols } });
        route_tags(1, { { d_symbols, d_carriers }, { d_soft.data } });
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
    static io_signature::sptr lanes(bool soft)
    {
        return soft ? ports_and_one(1, sizeof(gr_complex), sizeof(float), false)
                    : ports();
    }

    static frame_shape
    soft_shape(const ofdm_layout& layout, bool differential, size_t values)
    {
        const size_t symbols = layout.frame_symbols();
        return differential ? frame_shape{ symbols * std::max<size_t>(values, 1) }
                            : frame_shape{ symbols, size_t(layout.carriers()) };
    }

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
            if (out[1])
                std::copy_n(static_cast<const float*>(in[1]) + frame * d_soft.items() +
                                d_soft.lead,
                            d_soft.data,
                            static_cast<float*>(out[1]) + frame * d_soft.data);
        }
    }

    size_t short_output(size_t port, size_t items) const override
    {
        return (items - std::min(items, d_carriers)) *
               (port ? d_soft.data / d_symbols : 1);
    }

    const size_t d_carriers, d_symbols;
    const bool d_differential;
    const frame_shape d_soft;
    const pmt::pmt_t d_payload_key = pmt::mp(payload_tag);
};

ofdm_deframer::sptr
ofdm_deframer::make(const ofdm_layout& layout, bool differential, int soft_values)
{
    return gnuradio::make_block_sptr<ofdm_deframer_impl>(
        checked_plain(layout),
        differential,
        checked_count("soft_values", soft_values, 0, 8));
}

} // namespace gr::linklab
