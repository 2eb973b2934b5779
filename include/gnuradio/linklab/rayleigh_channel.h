// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <vector>

namespace gr::linklab {

/*!
 * \brief Flat Rayleigh block fading. It adds no noise, so put an AWGN channel behind it.
 *
 * \f[ y = H x, \qquad H_{r,t} \sim \mathrm{CN}(0, g_r^2) \f]
 *
 * The entries are independent. H holds for one fade of `coherence` items and is then
 * drawn anew. Tell the BER sink the symbols per fade too.
 *
 * Inputs: x, one complex stream per transmit antenna.
 *
 * Outputs: y, one per receive antenna; then, optionally, the channel state for a combiner
 * or detector. That is one vector per fade, whose entry r * tx + t is the gain from
 * antenna t to antenna r.
 *
 * Tags: they keep their offsets, on every receive antenna.
 *
 * \param tx transmit antennas, 1 to 8
 * \param rx receive antennas, 1 to 8
 * \param coherence items per fade: symbols, or samples behind a pulse shaper
 * \param branch_gains g, the rms amplitude of each receive antenna; empty for all 1
 * \param seed 0 or more, or -1 for a stream that no other block has
 */
class LINKLAB_API rayleigh_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<rayleigh_channel>;

    static sptr make(int tx = 1,
                     int rx = 1,
                     int coherence = 1,
                     const std::vector<float>& branch_gains = {},
                     int64_t seed = automatic_seed);
};

} // namespace gr::linklab
