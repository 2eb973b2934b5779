// SPDX-License-Identifier: GPL-3.0-or-later
#include "antennas/modes.h"
#include "antennas/state_block.h"
#include <gnuradio/linklab/svd_receiver.h>

namespace gr::linklab {

class svd_receiver_impl : public svd_receiver, public state_block
{
public:
    svd_receiver_impl(const kernels::mode_plan& plan, size_t coherence)
        : block("svd_receiver",
                ports_and_state(plan.rx, plan.rx * plan.tx),
                symbols_and_reliability()),
          state_block(coherence, 1, plan.streams()),
          d_plan(plan),
          d_streams(plan.streams(), tile_steps())
    {
    }

private:
    void process(kernels::const_planes state,
                 kernels::const_planes in,
                 size_t first,
                 size_t steps,
                 gr_vector_void_star& out) override
    {
        auto* symbols = static_cast<gr_complex*>(out[0]) + first * d_plan.streams();
        kernels::receive_modes(
            d_plan, state, in, steps, d_streams.planes(), floats_at(out, first));
        kernels::interleave(d_streams.planes(), d_plan.streams(), steps, symbols);
    }

    const kernels::mode_plan d_plan;
    plane_buffer d_streams;
};

svd_receiver::sptr
svd_receiver::make(int tx, int rx, const std::string& method, int coherence)
{
    return gnuradio::make_block_sptr<svd_receiver_impl>(
        checked_mode_plan(tx, rx, method), checked_count("coherence", coherence, 1));
}

} // namespace gr::linklab
