// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <string>

namespace gr::linklab {

/*!
 * \brief Sends along the channel's eigenmodes, with a total power of 1.
 *
 * \f[ H = U \Sigma V^H, \qquad x = \frac{V s}{\sqrt{m}} \f]
 *
 * s has a symbol for each of the m modes in use.
 *
 * Input 0: complex symbols s.
 *
 * Input 1: the channel state, one vector of rx * tx gains per fade, from a state source.
 *
 * Outputs: x, one complex stream per transmit antenna. Last symbols that do not fill a
 * symbol period are not sent.
 *
 * Tags: a symbol's tags go to its symbol period, on every antenna.
 *
 * \param tx transmit antennas, 1 to 8
 * \param rx receive antennas, 1 to 8
 * \param method "svd" (a stream on each of the min(tx, rx) modes, strongest first),
 * "svd-repeat" (one symbol on all of them) or "beamform" (the strongest alone)
 * \param coherence symbol periods per fade
 */
class LINKLAB_API svd_precoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<svd_precoder>;

    static sptr
    make(int tx, int rx, const std::string& method = "svd", int coherence = 1);
};

} // namespace gr::linklab
