// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <string>
#include <vector>

namespace gr::linklab {

/*!
 * \brief Estimates the channel from the pilot inserter's pilots, and takes them out.
 *
 * \f[ \hat{h}_{r,t} = \frac{\mathrm{tx}}{P} \cdot \sum_k y_r[k] p_t^*[k] \f]
 *
 * This least-squares estimate has an error of variance e = N0 tx / P. LMMSE divides it by
 * 1 + e for gains of mean power 1, and errs by e / (1 + e).
 *
 * The error adds to the noise. For soft decisions, `whiten` scales each antenna's data
 * and estimate by sqrt(N0 / (N0 + error)), so that the next block's reliabilities allow
 * for it. They are then right with "lmmse" in Rayleigh fading, and with "ls" on a steady
 * channel.
 *
 * Inputs: y, one complex stream per receive antenna.
 *
 * Outputs: the data of each antenna; then the estimated channel state, one vector of rx *
 * tx gains per fade. These are the inputs of the combiner, the Alamouti decoder and the
 * MIMO detector.
 *
 * Tags: they stay with their data. Those on pilots go to the fade's first data.
 *
 * \param tx transmit antennas, 1 to 8
 * \param rx receive antennas, 1 to 8
 * \param pilots P, as at the inserter
 * \param coherence as at the inserter
 * \param method "lmmse" or "ls"
 * \param ebn0_db the channel's Eb/N0 in dB, which gives N0
 * \param bits_per_symbol data bits per symbol period, as at the AWGN channel
 * \param branch_gains the channel's, for LMMSE; empty for all 1
 * \param whiten whether to scale the outputs in that way
 */
class LINKLAB_API pilot_estimator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pilot_estimator>;

    static sptr make(int tx,
                     int rx,
                     int pilots,
                     int coherence,
                     const std::string& method = "lmmse",
                     double ebn0_db = 10,
                     double bits_per_symbol = 1,
                     const std::vector<float>& branch_gains = {},
                     bool whiten = false);

    //! Takes effect at once, also while running.
    virtual void set_ebn0_db(double ebn0_db) = 0;
};

} // namespace gr::linklab
