// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <vector>

namespace gr::linklab {

/*!
 * \brief Flat block fading, y = H x, with the channel state as an output. It adds no
 * noise.
 *
 * Inputs: one complex stream per transmit antenna. Outputs: one per receive antenna,
 * then, optionally, the state: a vector of rx * tx complex entries per fade, row by row,
 * so that entry r * tx + t leads from antenna t to antenna r. Entries are independent
 * circular Gaussians of mean power 1, times their receive antenna's gain.
 *
 * \param tx transmit antennas, 1 to 8
 * \param rx receive antennas, 1 to 8
 * \param coherence items per fade: channel uses, or samples after a pulse shaper
 * \param branch_gains the rms amplitude of each receive antenna; empty for all 1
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
