// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <gnuradio/linklab/ofdm_layout.h>
#include <string>

namespace gr::linklab {

/*!
 * \brief Estimates a MIMO-OFDM channel from its pilots, across frequency and in time.
 *
 * \f[ \hat{h} = \sum_m \frac{m m^H s}{|m|^2 + e} \f]
 *
 * A frame's reference symbols give s, the least-squares estimate of each gain across the
 * carriers, with an error of variance e. This is the LMMSE estimate, if the gains'
 * covariance is the sum of m m^H over orthogonal modes m. A moving channel is then
 * followed as by the pilot tracker, three frames late.
 *
 * The estimate's error adds to the noise. `whiten` scales data and estimate by
 * sqrt(N0 / (N0 + error)), so that the next block's reliabilities allow for it.
 *
 * Inputs: the carriers of each receive antenna, from the OFDM demodulator.
 *
 * Outputs: the data of each antenna; then the estimated channel state, one vector of rx *
 * tx gains for each item. These are the inputs of the combiner, the Alamouti decoder and
 * the MIMO detector, with a coherence of 1.
 *
 * Tags: they stay with their data. Those on pilots go to the frame's first data.
 *
 * \param layout the frame, with at least tx reference symbols
 * \param tx transmit antennas, 1 to 8
 * \param rx receive antennas, 1 to 8
 * \param row_group as at the transmitter
 * \param modes from frequency_modes(); none to estimate each carrier alone
 * \param doppler the largest shift, in cycles per sample
 * \param method "lmmse" for the mean of a Rayleigh gain, or "ls" for no bias
 * \param ebn0_db the channel's Eb/N0 in dB, which gives N0
 * \param bits_per_symbol data bits per symbol period, as at the AWGN channel
 * \param branch_gains the channel's; empty for all 1
 * \param whiten whether to scale the outputs in that way
 * \param linewidth of the phase noise, in cycles per sample
 * \param continuous false if each frame has a fade of its own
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
