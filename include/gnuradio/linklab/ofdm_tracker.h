// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <gnuradio/linklab/ofdm_layout.h>
#include <string>

namespace gr::linklab {

/*!
 * \brief Estimates an OFDM channel between several antennas from the reference rows,
 * across frequency and in time.
 *
 * A frame's reference rows give a least-squares sounding s of every gain. If the
 * channel's covariance across the carriers is the sum of m m^H over orthogonal modes m,
 * its LMMSE estimate is the sum of m m^H s / (|m|^2 + e), with e the noise of s. A moving
 * channel is then followed as by the pilot tracker, three frames late.
 *
 * Inputs: one complex stream of carriers per receive antenna, from the OFDM demodulator.
 * Outputs: the data carriers of each antenna, then the state, a vector of rx * tx entries
 * for each: the inputs of a combiner, decoder or detector with a coherence of 1.
 *
 * \param layout the frame, with at least tx reference rows
 * \param tx transmit antennas, 1 to 8
 * \param rx receive antennas, 1 to 8
 * \param row_group as at the transmitter
 * \param modes each with an entry per carrier, from frequency_modes(); none to estimate
 * each carrier alone
 * \param doppler the largest Doppler shift, in cycles per sample
 * \param method "lmmse" gives the mean of a Rayleigh gain, and "ls" an unbiased estimate
 * \param ebn0_db the channel's Eb/N0
 * \param bits_per_symbol data bits per use of a carrier, as at the AWGN channel
 * \param branch_gains the channel's; empty for all 1
 * \param whiten scale each row's data and state by sqrt(N0 / (N0 + the estimate's
 * error)), so that a receiver's reliabilities allow for that error \param linewidth of
 * the phase noise, in cycles per sample \param continuous false if each frame has a fade
 * of its own, and only its own pilots count
 */
class LINKLAB_API ofdm_tracker : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_tracker>;

    static sptr make(const ofdm_layout& layout,
                     int tx = 1,
                     int rx = 1,
                     int row_group = 1,
                     const std::vector<std::vector<gr_complex>>& modes = {},
                     double doppler = 0,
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
