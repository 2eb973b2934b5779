// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/*!
 * \brief Decodes Alamouti's space-time code.
 *
 * \f[ z_0 = c \sum (h_0^* y_0 + h_1 y_1^*), \qquad z_1 = c \sum (h_1^* y_0 - h_0 y_1^*)
 * \f]
 *
 * The sums run over the receive antennas. Each has the gains h_0 and h_1 from the two
 * transmit antennas, and receives y_0 and then y_1. c is sqrt(2) / |H|^2, where |H|^2 is
 * the sum of all the gains' powers.
 *
 * Inputs: one complex stream per antenna; then the channel state, one vector of 2 rx
 * gains per fade, from the channel or the pilot estimator.
 *
 * Output 0: complex symbols z, at the constellation's scale; 0 where the channel is 0.
 *
 * Output 1, optional: floats, each symbol's reliability r = |H|^2 / 2, for the soft
 * demapper. The noise in z has the variance N0 / r.
 *
 * Tags: those of every antenna go to both outputs.
 *
 * \param rx receive antennas, 1 to 8
 * \param coherence symbols per fade: even, or 1 for a channel that moves within a pair.
 * The two symbols then interfere, and are separated by zero forcing
 */
class LINKLAB_API alamouti_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<alamouti_decoder>;

    static sptr make(int rx = 1, int coherence = 2);
};

} // namespace gr::linklab
