// SPDX-License-Identifier: GPL-3.0-or-later
#include "antennas/alamouti.h"
#include "antennas/state_block.h"
#include "kernels/diversity.h"
#include <gnuradio/linklab/alamouti_decoder.h>

namespace gr::linklab {

class alamouti_decoder_impl : public alamouti_decoder, public state_block
{
public:
    alamouti_decoder_impl(size_t rx, size_t pairs_per_fade, bool moving)
        : block(
              "alamouti_decoder", ports_and_state(rx, 2 * rx), symbols_and_reliability()),
          state_block(pairs_per_fade, 2, 2, moving ? 2 : 1),
          d_rx(rx),
          d_moving(moving),
          d_first_use(rx, tile_steps()),
          d_second_use(rx, tile_steps()),
          d_symbols(2, tile_steps())
    {
    }

private:
    void process(kernels::const_planes state,
                 kernels::const_planes in,
                 size_t first,
                 size_t steps,
                 gr_vector_void_star& out) override
    {
        for (size_t antenna = 0; antenna < d_rx; antenna++) {
            gr_complex* const uses[] = { d_first_use[antenna], d_second_use[antenna] };
            kernels::deinterleave(in[antenna], 2, steps, uses);
        }
        kernels::decode_alamouti(state,
                                 d_rx,
                                 d_first_use.planes(),
                                 d_second_use.planes(),
                                 steps,
                                 d_symbols.planes(),
                                 floats_at(out, first),
                                 d_moving);
        kernels::interleave(
            d_symbols.planes(), 2, steps, static_cast<gr_complex*>(out[0]) + 2 * first);
    }

    const size_t d_rx;
    const bool d_moving;
    plane_buffer d_first_use, d_second_use, d_symbols;
};

alamouti_decoder::sptr alamouti_decoder::make(int rx, int coherence)
{
    return gnuradio::make_block_sptr<alamouti_decoder_impl>(
        checked_antennas("rx", rx),
        coherence == 1 ? 1 : checked_alamouti_pairs(coherence),
        coherence == 1);
}

} // namespace gr::linklab
