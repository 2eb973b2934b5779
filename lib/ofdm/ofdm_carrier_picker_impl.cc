// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/symbol_transform.h"
#include "support/frame_block.h"
#include <gnuradio/linklab/ofdm_carrier_picker.h>

namespace gr::linklab {

class ofdm_carrier_picker_impl : public ofdm_carrier_picker, public frame_block
{
public:
    ofdm_carrier_picker_impl(const ofdm_layout& layout,
                             size_t item_size,
                             size_t row_items)
        : block("ofdm_carrier_picker", io_signature::make(1, 1, item_size), ports()),
          frame_block({ row_items }, { size_t(layout.carriers()) }),
          d_row_bytes(row_items * item_size),
          d_carriers(layout.carriers()),
          d_from_samples(row_items > 1),
          d_transform(layout)
    {
        route_tags(0, { { row_items }, { d_carriers }, false, d_carriers });
    }

private:
    void process(size_t rows, inputs in, outputs out) override
    {
        for (size_t row = 0; row < rows; row++) {
            const void* items = static_cast<const char*>(in[0]) + row * d_row_bytes;
            auto* carriers = static_cast<gr_complex*>(out[0]) + row * d_carriers;
            if (d_from_samples)
                d_transform.from_samples(items, carriers);
            else
                d_transform.from_bins(static_cast<const gr_complex*>(items), carriers);
        }
    }

    size_t short_output(size_t, size_t) const override { return 0; }

    const size_t d_row_bytes, d_carriers;
    const bool d_from_samples;
    symbol_transform<true> d_transform;
};

ofdm_carrier_picker::sptr ofdm_carrier_picker::make(const ofdm_layout& layout,
                                                    bool from_samples)
{
    const size_t size = layout.fft_size();
    return gnuradio::make_block_sptr<ofdm_carrier_picker_impl>(
        layout,
        from_samples ? sample_size(layout.real_samples()) : size * sizeof(gr_complex),
        from_samples ? size + layout.prefix() : 1);
}

} // namespace gr::linklab
