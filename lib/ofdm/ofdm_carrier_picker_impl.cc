// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/frame_block.h"
#include <gnuradio/linklab/ofdm_carrier_picker.h>

namespace gr::linklab {

class ofdm_carrier_picker_impl : public ofdm_carrier_picker, public frame_block
{
public:
    explicit ofdm_carrier_picker_impl(const ofdm_layout& layout)
        : block("ofdm_carrier_picker",
                io_signature::make(1, 1, layout.fft_size() * sizeof(gr_complex)),
                ports()),
          frame_block({ 1 }, { size_t(layout.carriers()) }),
          d_layout(layout)
    {
    }

private:
    void process(size_t rows, inputs in, outputs out) override
    {
        const float unitary = 1 / std::sqrt(float(d_layout.fft_size()));
        const auto* bins = static_cast<const gr_complex*>(in[0]);
        auto* carriers = static_cast<gr_complex*>(out[0]);
        for (size_t row = 0; row < rows; row++, bins += d_layout.fft_size())
            for (const int bin : d_layout.bins())
                *carriers++ = bins[bin] * unitary;
    }

    const ofdm_layout d_layout;
};

ofdm_carrier_picker::sptr ofdm_carrier_picker::make(const ofdm_layout& layout)
{
    return gnuradio::make_block_sptr<ofdm_carrier_picker_impl>(layout);
}

} // namespace gr::linklab
