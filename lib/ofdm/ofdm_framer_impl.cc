// SPDX-License-Identifier: GPL-3.0-or-later
#include "antennas/pilots.h"
#include "kernels/elementwise.h"
#include "ofdm/reference_row.h"
#include "ofdm/symbol_transform.h"
#include "support/frame_block.h"
#include "support/tag_keys.h"
#include <gnuradio/linklab/ofdm_framer.h>

namespace gr::linklab {

class ofdm_framer_impl : public ofdm_framer, public frame_block
{
public:
    ofdm_framer_impl(const ofdm_layout& layout,
                     bool differential,
                     size_t tx,
                     size_t antenna,
                     size_t row_group,
                     bool to_samples)
        : block("ofdm_framer",
                ports(),
                io_signature::make(1,
                                   1,
                                   to_samples ? sample_size(layout.real_samples())
                                              : layout.fft_size() * sizeof(gr_complex))),
          frame_block({ size_t(layout.frame_symbols()) },
                      { size_t(to_samples ? layout.frame_samples()
                                          : layout.reference_rows() + layout.rows()) }),
          d_layout(layout),
          d_differential(differential),
          d_row_group(row_group),
          d_row_items(to_samples ? layout.fft_size() + layout.prefix() : 1),
          d_transform(layout),
          d_row(layout.carriers())
    {
        const size_t references = layout.reference_rows();
        route_tags(0,
                   { { size_t(layout.frame_symbols()) },
                     { layout.rows() * d_row_items, references * d_row_items },
                     false,
                     d_row_items });
        for (size_t row = 0; row < references; row++)
            for (const gr_complex known : known_reference_row(layout))
                d_reference_rows.push_back(
                    known * gr_complex(pilot_value(tx, references, antenna, row)));
    }

private:
    void start_again() override
    {
        frame_block::start_again();
        d_frames = 0;
    }

    void process(size_t frames, inputs in, outputs out) override
    {
        const auto* symbols = static_cast<const gr_complex*>(in[0]);
        void* next = out[0];
        if (d_frames == 0 && d_layout.real_samples())
            add_item_tag(0, 0, pmt::mp(mirrored_tag), pmt::PMT_T);
        const size_t carriers = d_row.size();
        for (size_t frame = 0; frame < frames;
             frame++, symbols += d_layout.frame_symbols()) {
            if (d_differential) {
                // One fixed row would put a floor under every frame's peak.
                d_random.fill(carriers, d_row.data());
                next = place(d_row.data(), next);
                for (int row = 0; row < d_layout.rows(); row++) {
                    kernels::multiply(
                        d_row.data(), symbols + row * carriers, carriers, d_row.data());
                    next = place(d_row.data(), next);
                }
                continue;
            }
            for (int row = 0; row < d_layout.reference_rows(); row++)
                next = place(&d_reference_rows[row * carriers], next);
            for (int row = 0; row < d_layout.rows(); row++) {
                const size_t member = row % d_row_group;
                next = place(
                    symbols + (row - member) * carriers + member, next, d_row_group);
            }
        }
        d_frames += frames;
    }

    // Zeros or a constant would change the frame's power or its peak.
    void process_short(size_t items, inputs in, outputs out) override
    {
        const uint64_t payload = d_frames * d_layout.frame_symbols() + items;
        add_item_tag(0,
                     d_frames * (d_layout.reference_rows() + d_layout.rows()) *
                         d_row_items,
                     pmt::mp(payload_tag),
                     pmt::from_uint64(payload));
        std::vector<gr_complex> padded(d_layout.frame_symbols());
        std::copy_n(static_cast<const gr_complex*>(in[0]), items, padded.begin());
        d_random.fill(padded.size() - items, &padded[items]);
        const void* frame = padded.data();
        process(1, &frame, out);
    }

    //! Writes one row, and returns the place of the next.
    void* place(const gr_complex* carriers, void* out, size_t stride = 1)
    {
        if (d_row_items > 1)
            return d_transform.to_samples(carriers, stride, out);
        const auto& bins = d_transform.to_bins(carriers, stride);
        return std::copy(bins.begin(), bins.end(), static_cast<gr_complex*>(out));
    }

    const ofdm_layout d_layout;
    const bool d_differential;
    const size_t d_row_group, d_row_items;
    symbol_transform<false> d_transform;
    std::vector<gr_complex> d_row, d_reference_rows;
    reference_points d_random;
    uint64_t d_frames = 0;
};

ofdm_framer::sptr ofdm_framer::make(const ofdm_layout& layout,
                                    bool differential,
                                    int tx,
                                    int antenna,
                                    int row_group,
                                    bool to_samples)
{
    require(!differential || (tx == 1 && row_group == 1 && layout.reference_rows() == 1),
            "differential needs tx, row_group and the layout's reference rows to be 1");
    const size_t antennas = checked_antennas("tx", tx);
    return gnuradio::make_block_sptr<ofdm_framer_impl>(
        layout,
        differential,
        antennas,
        checked_count("antenna", antenna, 0, tx - 1),
        checked_row_group(layout, row_group),
        to_samples);
}

} // namespace gr::linklab
