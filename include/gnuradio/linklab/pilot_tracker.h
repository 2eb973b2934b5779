// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <string>
#include <vector>

namespace gr::linklab {

/*!
 * \brief Follows a moving channel from the pilot inserter's pilots, and takes them out.
 *
 * Each frame's pilots give a least-squares sounding of every gain. A Wiener filter for
 * the autocorrelation J0(2 pi doppler t) exp(-pi linewidth |t|) turns the soundings of
 * that frame and three on either side into an estimate for each channel use. The output
 * is therefore three frames late, until the stream ends. The pilots must come at least
 * twice in a cycle of the Doppler shift.
 *
 * Inputs: one complex stream per receive antenna. Outputs: the data of each antenna, then
 * the state, a vector of rx * tx entries for each use: the inputs of a combiner, decoder
 * or detector with a coherence of 1.
 *
 * \param tx transmit antennas, 1 to 8
 * \param rx receive antennas, 1 to 8
 * \param pilots pilot vectors per frame, at least tx
 * \param coherence channel uses of data per frame; with the pilots, at most 65,536
 * \param doppler the largest Doppler shift, in cycles per channel use
 * \param method "lmmse" gives the mean of a Rayleigh gain, and "ls" an unbiased estimate
 * \param ebn0_db the channel's Eb/N0
 * \param bits_per_symbol data bits per channel use, as at the AWGN channel
 * \param branch_gains the channel's; empty for all 1
 * \param whiten scale each use's data and state by sqrt(N0 / (N0 + the estimate's
 * error)), so that a receiver's reliabilities allow for that error \param linewidth of
 * the phase noise, in cycles per channel use \param continuous false if each frame has a
 * fade of its own, and only its own pilots count
 */
class LINKLAB_API pilot_tracker : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pilot_tracker>;

    static sptr make(int tx,
                     int rx,
                     int pilots,
                     int coherence,
                     double doppler,
                     const std::string& method = "lmmse",
                     double ebn0_db = 10,
                     double bits_per_symbol = 1,
                     const std::vector<float>& branch_gains = {},
                     bool whiten = true,
                     double linewidth = 0,
                     bool continuous = true);

    //! Takes effect with the next frame.
    virtual void set_ebn0_db(double ebn0_db) = 0;

    //! The soft demapper's estimate_share: the error's mean share of the noise, over tx.
    virtual double estimate_share() const = 0;
};

} // namespace gr::linklab
