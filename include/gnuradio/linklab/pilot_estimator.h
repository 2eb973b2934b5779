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
 * Inputs: one complex stream per receive antenna. Outputs: the data of each antenna, then
 * the estimated state, a vector of rx * tx entries per fade. These are the inputs of the
 * combiner, the Alamouti decoder and the MIMO detector.
 *
 * Least squares errs by e = N0 tx / pilots per entry, and LMMSE by e / (1 + e).
 * That error adds to the noise. For soft decisions, `whiten` scales each antenna's data
 * and state by sqrt(N0 / (N0 + error)), so that a receiver's reliabilities allow for it.
 * They are true with "lmmse" in Rayleigh fading, and with "ls" on a steady channel.
 *
 * \param tx transmit antennas, 1 to 8
 * \param rx receive antennas, 1 to 8
 * \param pilots pilot vectors per fade, at least tx
 * \param coherence channel uses of data per fade
 * \param method "lmmse" or "ls"
 * \param ebn0_db the channel's Eb/N0, from which LMMSE takes the noise variance
 * \param bits_per_symbol data bits per channel use, as at the AWGN channel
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
