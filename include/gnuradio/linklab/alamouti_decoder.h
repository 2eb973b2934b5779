// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/*!
 * \brief Decodes Alamouti's code.
 *
 * Inputs: one complex stream per antenna, then the state, a vector of rx * 2 entries per
 * fade. Output: complex symbols at the constellation's scale; 0 where the channel is 0.
 *
 * \param rx receive antennas, 1 to 8
 * \param coherence channel uses per fade; even
 */
class LINKLAB_API alamouti_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<alamouti_decoder>;

    static sptr make(int rx = 1, int coherence = 2);
};

} // namespace gr::linklab
