// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/*!
 * \brief Decodes Alamouti's code.
 *
 * With y1 and y2 from the two uses of a pair, s0 is the sum over the antennas of
 * conj(h0) y1 + h1 conj(y2), and s1 that of conj(h1) y1 - h0 conj(y2), scaled to be
 * unbiased.
 *
 * Inputs: one complex stream per antenna, then the state, a vector of rx * 2 entries per
 * fade. Output 0: complex symbols at the constellation's scale; 0 where the channel is 0.
 * Output 1, optional: floats, each symbol's reliability r = |H|^2 / 2: its noise has the
 * variance N0 / r.
 *
 * \param rx receive antennas, 1 to 8
 * \param coherence channel uses per fade: even, or 1 for a channel that moves within a
 * pair. The two symbols then interfere, and are parted by zero forcing
 */
class LINKLAB_API alamouti_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<alamouti_decoder>;

    static sptr make(int rx = 1, int coherence = 2);
};

} // namespace gr::linklab
