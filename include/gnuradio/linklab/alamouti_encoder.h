// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/*!
 * \brief Alamouti's space-time code for two transmit antennas, each at half the power.
 *
 * \f[ x_0 = \frac{(s_0, -s_1^*)}{\sqrt{2}}, \qquad x_1 = \frac{(s_1, s_0^*)}{\sqrt{2}}
 * \f]
 *
 * Each pair of symbols s_0, s_1 takes two symbol periods, over which the channel should
 * hold. A zero completes an odd last pair.
 *
 * Input: complex symbols.
 *
 * Outputs: x_0 and x_1, one complex stream per antenna.
 *
 * Tags: they go to both antennas.
 */
class LINKLAB_API alamouti_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<alamouti_encoder>;

    static sptr make();
};

} // namespace gr::linklab
