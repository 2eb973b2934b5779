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
 * \f[ R(t) = J_0(2 \pi f_D t) \cdot e^{-\pi B |t|} \f]
 *
 * Each frame's pilots give a least-squares estimate of every gain. The Wiener filter for
 * this autocorrelation turns those of a frame and of three on either side into a gain for
 * each symbol period. The output is therefore three frames late, until the stream ends.
 * It takes all the transmit antennas' estimates, since motion mixes their pilots.
 * The pilots must come at least twice in a cycle of the Doppler shift.
 *
 * The estimate's error adds to the noise. `whiten` scales data and estimate by
 * sqrt(N0 / (N0 + error)), so that the next block's reliabilities allow for it.
 *
 * Inputs: one complex stream per receive antenna.
 *
 * Outputs: the data of each antenna; then the estimated channel state, one vector of rx *
 * tx gains for each item. These are the inputs of the combiner, the Alamouti decoder and
 * the MIMO detector, with a coherence of 1.
 *
 * Tags: they stay with their data. Those on pilots go to the frame's first data.
 *
 * \param tx transmit antennas, 1 to 8
 * \param rx receive antennas, 1 to 8
 * \param pilots as at the inserter
 * \param coherence as at the inserter; with the pilots, at most 65,536
 * \param doppler f_D, the largest shift, in cycles per symbol period
 * \param method "lmmse" for the mean of a Rayleigh gain, or "ls" for no bias
 * \param ebn0_db the channel's Eb/N0 in dB, which gives N0
 * \param bits_per_symbol data bits per symbol period, as at the AWGN channel
 * \param branch_gains the channel's; empty for all 1
 * \param whiten whether to scale the outputs in that way
 * \param linewidth B, of the phase noise, in cycles per symbol period
 * \param continuous false if each frame has a fade of its own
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
