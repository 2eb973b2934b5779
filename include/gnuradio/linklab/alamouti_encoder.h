// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/*!
 * \brief Alamouti's space-time code for two transmit antennas, each at half the power.
 *
 * Input: complex symbols. Outputs: of each pair s0, s1, antenna 0 sends s0, -conj(s1) and
 * antenna 1 sends s1, conj(s0). A zero completes an odd last pair.
 */
class LINKLAB_API alamouti_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<alamouti_encoder>;

    static sptr make();
};

} // namespace gr::linklab
