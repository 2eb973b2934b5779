// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <string>

namespace gr::linklab {

/*!
 * \brief Receives what the SVD precoder sent. Give both blocks the same settings.
 *
 * \f[ z_k = \frac{\sqrt{m} (U^H y)_k}{\sigma_k}, \qquad r_k = \frac{\sigma_k^2}{m} \f]
 *
 * Sigma_k is the kth singular value of the channel, and m the number of modes in use.
 * "svd-repeat" adds the modes' outputs before it scales them.
 *
 * Inputs: y, one complex stream per antenna; then the channel state that the precoder
 * had.
 *
 * Output 0: complex symbols z at the constellation's scale, with the streams interleaved.
 *
 * Output 1, optional: floats, each symbol's reliability r, for the soft demapper. The
 * noise in z has the variance N0 / r.
 *
 * Tags: those of every antenna go to the first output item of their symbol period.
 *
 * \param tx transmit antennas, 1 to 8
 * \param rx receive antennas, 1 to 8
 * \param method as at the precoder
 * \param coherence symbol periods per fade
 */
class LINKLAB_API svd_receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<svd_receiver>;

    static sptr
    make(int tx, int rx, const std::string& method = "svd", int coherence = 1);
};

} // namespace gr::linklab
