// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <string>

namespace gr::linklab {

/*!
 * \brief Sends along the channel's own modes: x = V s for H = U S V^H, with total
 * power 1.
 *
 * Input 0: complex symbols. Input 1: the state, a vector of rx * tx entries per fade.
 * Outputs: one complex stream per transmit antenna. Symbols short of a whole channel use
 * at the end are not sent.
 *
 * \param tx transmit antennas, 1 to 8
 * \param rx receive antennas, 1 to 8
 * \param method "svd" (a stream on each of the min(tx, rx) modes, strongest first),
 * "svd-repeat" (one symbol on all of them) or "beamform" (the strongest alone)
 * \param coherence channel uses per fade
 */
class LINKLAB_API svd_precoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<svd_precoder>;

    static sptr
    make(int tx, int rx, const std::string& method = "svd", int coherence = 1);
};

} // namespace gr::linklab
