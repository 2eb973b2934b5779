// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <gnuradio/sync_block.h>
#include <vector>

namespace gr::linklab {

/*!
 * \brief The matrices H of a Rayleigh channel ahead of time, for the SVD precoder.
 *
 * A flowgraph cannot loop the channel state back to the transmitter. This source stands
 * for that feedback: with the same seed, it gives the same matrices as the channel.
 *
 * \f[ H_{r,t} \sim \mathrm{CN}(0, g_r^2) \f]
 *
 * Output: one complex vector per fade, with H_(r,t) as entry r * tx + t. It adds no tags.
 *
 * \param tx transmit antennas, 1 to 8
 * \param rx receive antennas, 1 to 8
 * \param seed the channel's, 0 or more
 * \param branch_gains g, the channel's
 */
class LINKLAB_API rayleigh_state_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<rayleigh_state_source>;

    static sptr
    make(int tx, int rx, int64_t seed, const std::vector<float>& branch_gains = {});
};

} // namespace gr::linklab
