// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/*!
 * \brief Deals symbols out to the transmit antennas in turn, with a total power of 1.
 *
 * \f[ x_t[n] = \frac{s[n \cdot \mathrm{tx} + t]}{\sqrt{\mathrm{tx}}} \f]
 *
 * The AWGN channel's bits_per_symbol is then tx times the constellation's.
 *
 * Input: complex symbols s.
 *
 * Outputs: x, one complex stream per antenna. Zeros fill up the last symbol period.
 *
 * Tags: a symbol's tags go to its symbol period n, on every antenna.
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
