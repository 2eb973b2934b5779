// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/*!
 * \brief Deals symbols out to the transmit antennas in turn, each at 1 / tx of the power.
 *
 * Input: complex symbols. Outputs: one complex stream per antenna. Zeros fill up the last
 * channel use.
 *
 * \param tx transmit antennas, 1 to 8
 */
class LINKLAB_API spatial_multiplexer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<spatial_multiplexer>;

    static sptr make(int tx);
};

} // namespace gr::linklab
