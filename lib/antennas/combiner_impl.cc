// SPDX-License-Identifier: GPL-3.0-or-later
#include "antennas/state_block.h"
#include "kernels/diversity.h"
#include "support/arguments.h"
#include <gnuradio/linklab/combiner.h>

namespace gr::linklab {

class combiner_impl : public combiner, public state_block
{
public:
    combiner_impl(size_t rx, kernels::combining method, size_t coherence)
        : block("combiner", ports_and_state(rx, rx), symbols_and_reliability()),
          state_block(coherence, 1, 1),
          d_rx(rx),
          d_method(method)
    {
    }

private:
    void process(kernels::const_planes state,
                 kernels::const_planes in,
                 size_t first,
                 size_t steps,
                 gr_vector_void_star& out) override
    {
        auto* symbols = static_cast<gr_complex*>(out[0]) + first;
        kernels::combine(
            d_method, state, d_rx, in, steps, symbols, floats_at(out, first));
    }

    const size_t d_rx;
    const kernels::combining d_method;
};

combiner::sptr combiner::make(int rx, const std::string& method, int coherence)
{
    return gnuradio::make_block_sptr<combiner_impl>(
        checked_antennas("rx", rx),
        static_cast<kernels::combining>(
            checked_choice("method", method, { "mrc", "egc", "sc", "phase-only" })),
        checked_count("coherence", coherence, 1));
}

} // namespace gr::linklab
