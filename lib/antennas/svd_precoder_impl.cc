// SPDX-License-Identifier: GPL-3.0-or-later
#include "antennas/modes.h"
#include "antennas/state_block.h"
#include <gnuradio/linklab/svd_precoder.h>

namespace gr::linklab {

class svd_precoder_impl : public svd_precoder, public state_block
{
public:
    svd_precoder_impl(const kernels::mode_plan& plan, size_t coherence)
        : block("svd_precoder", ports_and_state(1, plan.rx * plan.tx), ports(plan.tx)),
          state_block(coherence, plan.streams(), 1),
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
        kernels::deinterleave(in[0], d_plan.streams(), steps, d_streams.planes());
        const auto antennas = planes_at(out.data(), d_plan.tx, first);
        kernels::precode_modes(d_plan, state, d_streams.planes(), steps, antennas.data());
    }

    const kernels::mode_plan d_plan;
    plane_buffer d_streams;
};

svd_precoder::sptr
svd_precoder::make(int tx, int rx, const std::string& method, int coherence)
{
    return gnuradio::make_block_sptr<svd_precoder_impl>(
        checked_mode_plan(tx, rx, method), checked_count("coherence", coherence, 1));
}

} // namespace gr::linklab
