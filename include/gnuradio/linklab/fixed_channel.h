// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <vector>

namespace gr::linklab {

/*!
 * \brief A constant flat channel, with the ports of the Rayleigh channel. It adds no
 * noise.
 *
 * \f[ y = H x \f]
 *
 * Inputs: x, one complex stream per transmit antenna.
 *
 * Outputs: y, one per receive antenna; then, optionally, the channel state, which repeats
 * H as one vector.
 *
 * Tags: they keep their offsets, on every receive antenna.
 *
 * \param tx transmit antennas, 1 to 8
 * \param rx receive antennas, 1 to 8
 * \param coherence input items for each copy of H on the state output
 * \param matrix H, with the gain from antenna t to antenna r as entry r * tx + t; empty
 * for all 1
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
