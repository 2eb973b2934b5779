// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <string>

namespace gr::linklab {

/*!
 * \brief Receives what the SVD precoder sent: U^H y, scaled back to the constellation.
 *
 * Inputs: one complex stream per antenna, then the state that the precoder had.
 * Output 0: complex symbols, the streams interleaved. "svd-repeat" adds the modes'
 * outputs. Output 1, optional: floats, each symbol's reliability r: its noise has the
 * variance N0 / r. For a stream on mode k, r is s_k^2 over the number of modes in use.
 *
 * \param tx transmit antennas, 1 to 8
 * \param rx receive antennas, 1 to 8
 * \param method as at the precoder
 * \param coherence channel uses per fade
 */
class LINKLAB_API svd_receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<svd_receiver>;

    static sptr
    make(int tx, int rx, const std::string& method = "svd", int coherence = 1);
};

} // namespace gr::linklab
