// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <string>

namespace gr::linklab {

/*!
 * \brief Combines receive antennas, and takes the channel out.
 *
 * Inputs: one complex stream per antenna, then the state, a vector of rx entries per
 * fade. Output 0: complex, at the constellation's scale; 0 where the channel is 0. Output
 * 1, optional: floats, each item's reliability r, the combined channel power: the noise
 * of the unbiased symbol has the variance N0 / r. For a demapper use "egc" in place of
 * "phase-only", which is the same but for its bias.
 *
 * \param rx receive antennas, 1 to 8
 * \param method "mrc" (maximal ratio), "egc" (equal gain), "sc" (selection), or
 * "phase-only", which turns each antenna back and adds, leaving the amplitude as it is
 * \param coherence items per fade
 */
class LINKLAB_API combiner : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<combiner>;

    static sptr make(int rx = 1, const std::string& method = "mrc", int coherence = 1);
};

} // namespace gr::linklab
