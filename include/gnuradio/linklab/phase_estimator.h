// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/digital/constellation.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/*!
 * \brief Estimates a carrier phase offset by the Mth power and removes it, window by
 * window.
 *
 * \f[ \hat{\theta} = \frac{1}{M} \cdot \arg(C^* \sum_n w[n]^{M/2} y[n]^M), \qquad z[n] =
 * y[n] \exp(-j \hat{\theta}) \f]
 *
 * M is the constellation's rotational symmetry: 2 for BPSK and PAM, 4 for QPSK and QAM, 8
 * for 8PSK. C is the sum of its points' Mth powers. The estimate lies in (-pi / M, pi /
 * M], so a larger offset leaves the constellation turned by a multiple of 2 pi / M. A
 * short last window is estimated from what it has.
 *
 * Input 0: complex symbols y.
 *
 * Input 1, if weighted: floats w, the combiner's reliability. Fading needs these weights,
 * or the noise of deep fades swamps the sum.
 *
 * Output 0: the corrected symbols z.
 *
 * Output 1, optional: floats, the estimate of each window, in radians.
 *
 * Tags: they keep their offsets on output 0, and go to their window on output 1.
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
