// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/digital/constellation.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/*!
 * \brief Estimates and removes a carrier phase offset by the Mth power, window by window.
 *
 * M is the constellation's rotational symmetry: 4 for QPSK and QAM, 2 for BPSK and PAM, 8
 * for 8PSK. The power cannot tell apart offsets that differ by 2 pi / M, so the estimate
 * lies in (-pi / M, pi / M] and a larger offset leaves the constellation turned by such a
 * step.
 *
 * Input 0: complex symbols. Input 1, if weighted: floats, the combiner's channel power.
 * In fading the weights are needed: without them, the noise of deep fades swamps the sum.
 * Output 0: the corrected symbols. Output 1, optional: floats, the signed estimate in
 * radians, one per window. A short last window is estimated from what it has.
 *
 * \param constellation the one sent
 * \param window_symbols symbols per estimate
 * \param weighted whether there is a weight input
 */
class LINKLAB_API phase_estimator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<phase_estimator>;

    static sptr make(digital::constellation_sptr constellation,
                     int window_symbols,
                     bool weighted = false);
};

} // namespace gr::linklab
