// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <vector>

namespace gr::linklab {

/*!
 * \brief A constant flat channel, y = H x, with the ports of the Rayleigh channel.
 *
 * \param tx transmit antennas, 1 to 8
 * \param rx receive antennas, 1 to 8
 * \param coherence items between two copies of the state on its output
 * \param matrix rx * tx complex entries, row by row; empty for all 1
 */
class LINKLAB_API fixed_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<fixed_channel>;

    static sptr make(int tx = 1,
                     int rx = 1,
                     int coherence = 1,
                     const std::vector<gr_complex>& matrix = {});
};

} // namespace gr::linklab
