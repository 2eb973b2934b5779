// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <gnuradio/sync_block.h>
#include <vector>

namespace gr::linklab {

/*!
 * \brief The matrices of a Rayleigh channel, ahead of time, for a precoder.
 *
 * A flowgraph cannot loop the channel's state back to the transmitter. This source stands
 * for that feedback: with the same seed it gives the same matrices as the channel.
 *
 * Output: a vector of rx * tx complex entries per fade.
 *
 * \param tx transmit antennas, 1 to 8
 * \param rx receive antennas, 1 to 8
 * \param seed the channel's, 0 or more
 * \param branch_gains the channel's
 */
class LINKLAB_API rayleigh_state_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<rayleigh_state_source>;

    static sptr
    make(int tx, int rx, int64_t seed, const std::vector<float>& branch_gains = {});
};

} // namespace gr::linklab
