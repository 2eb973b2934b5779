// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/frame_block.h"
#include <gnuradio/linklab/ofdm_prefix_remover.h>

namespace gr::linklab {

class ofdm_prefix_remover_impl : public ofdm_prefix_remover, public frame_block
{
public:
    explicit ofdm_prefix_remover_impl(const ofdm_layout& layout)
        : block("ofdm_prefix_remover",
                ports(),
                io_signature::make(1, 1, layout.fft_size() * sizeof(gr_complex))),
          frame_block({ size_t(layout.prefix() + layout.fft_size()) }, { 1 }),
          d_prefix(layout.prefix()),
          d_size(layout.fft_size())
    {
    }

private:
    void process(size_t rows, inputs in, outputs out) override
    {
        for (size_t row = 0; row < rows; row++)
            std::copy_n(static_cast<const gr_complex*>(in[0]) +
                            row * (d_prefix + d_size) + d_prefix,
                        d_size,
                        static_cast<gr_complex*>(out[0]) + row * d_size);
    }

    size_t short_output(size_t, size_t) const override { return 0; }

    const size_t d_prefix, d_size;
};

ofdm_prefix_remover::sptr ofdm_prefix_remover::make(const ofdm_layout& layout)
{
    return gnuradio::make_block_sptr<ofdm_prefix_remover_impl>(layout);
}

} // namespace gr::linklab
