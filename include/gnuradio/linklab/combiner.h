// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <string>

namespace gr::linklab {

/*!
 * \brief Combines receive antennas, and takes the channel out.
 *
 * For antennas that receive y_i = h_i x + n_i, maximal-ratio combining gives
 *
 * \f[ z = \frac{\sum_i h_i^* y_i}{\sum_i |h_i|^2}, \qquad r = \sum_i |h_i|^2 \f]
 *
 * Selection keeps only the strongest antenna in these sums. Equal gain gives
 *
 * \f[ z = \frac{\sum_i y_i h_i^* / |h_i|}{\sum_i |h_i|}, \qquad r = \frac{(\sum_i
 * |h_i|)^2}{\mathrm{rx}} \f]
 *
 * Inputs: one complex stream per antenna; then the channel state, one vector h per fade,
 * from the channel or the pilot estimator.
 *
 * Output 0: complex z, at the constellation's scale; 0 where the channel is 0.
 *
 * Output 1, optional: floats, the reliability r, for the soft demapper or the phase
 * estimator. The noise in z has the variance N0 / r.
 *
 * Tags: those of every antenna keep their offsets.
 *
 * \param rx receive antennas, 1 to 8
 * \param method "mrc" (maximal ratio), "egc" (equal gain), "sc" (selection), or
 * "phase-only", which is equal gain with the amplitude left as it is. For a demapper, use
 * "egc" in place of that
 * \param coherence input items per fade
 */
class LINKLAB_API combiner : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<combiner>;

    static sptr make(int rx = 1, const std::string& method = "mrc", int coherence = 1);
};

} // namespace gr::linklab
