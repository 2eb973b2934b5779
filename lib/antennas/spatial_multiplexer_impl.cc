// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/elementwise.h"
#include "kernels/layout.h"
#include "support/arguments.h"
#include "support/frame_block.h"
#include <gnuradio/linklab/spatial_multiplexer.h>

namespace gr::linklab {

class spatial_multiplexer_impl : public spatial_multiplexer, public frame_block
{
public:
    explicit spatial_multiplexer_impl(size_t tx)
        : block("spatial_multiplexer", ports(), ports(tx)),
          frame_block({ tx }, std::vector<size_t>(tx, 1)),
          d_tx(tx),
          d_scaled(tile_uses * tx)
    {
    }

private:
    static constexpr size_t tile_uses = 256;

    void process(size_t frames, inputs in, outputs out) override
    {
        const auto* symbols = static_cast<const gr_complex*>(in[0]);
        const gr_complex share = 1 / std::sqrt(float(d_tx));
        for (size_t first = 0; first < frames; first += tile_uses) {
            const size_t uses = std::min(tile_uses, frames - first);
            kernels::multiply_constant(
                symbols + first * d_tx, share, uses * d_tx, d_scaled.data());
            kernels::deinterleave(
                d_scaled.data(), d_tx, uses, planes_at(out, d_tx, first).data());
        }
    }

    const size_t d_tx;
    std::vector<gr_complex> d_scaled;
};

spatial_multiplexer::sptr spatial_multiplexer::make(int tx)
{
    return gnuradio::make_block_sptr<spatial_multiplexer_impl>(
        checked_antennas("tx", tx));
}

} // namespace gr::linklab
