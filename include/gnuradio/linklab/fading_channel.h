// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <gnuradio/linklab/path_profile.h>

namespace gr::linklab {

/*!
 * \brief Rayleigh or Rician fading with motion, multipath and correlated antennas, with
 * the true channel state as an output. It adds no noise.
 *
 *     y[n] = exp(j phi[n]) sum over paths p of H_p[n] x(n - delay_p sample_rate)
 *
 * Each H_p is circular Gaussian with its path's power, and the first also holds the
 * direct ray, which is the same for every antenna pair. In time, a gain's autocorrelation
 * is J0(2 pi doppler_hz t), Clarke's model. Between antennas i and j at either end it is
 * rho^|i - j|, the Kronecker model. phi is the receiver's oscillator, as in `oscillator`.
 *
 * Inputs: one complex stream per transmit antenna. Outputs: one per receive antenna,
 * then, optionally, the state. Its item is a matrix of rx * tx complex gains, row by row.
 * One state is the mean channel, phi included, over `state_period` samples. It is one
 * item in flat fading, and with multipath one for each sample of delay. With a layout, it
 * is the mean over an OFDM row's FFT window, and one item for each carrier. Tags pass
 * through.
 *
 * \param tx transmit antennas, 1 to 8
 * \param rx receive antennas, 1 to 8
 * \param profile the paths; by default one, with Rayleigh fading
 * \param sample_rate in Hz
 * \param doppler_hz the largest Doppler shift, up to half the sample rate
 * \param coherence 0 for a channel that moves with doppler_hz; otherwise block fading,
 * with an independent channel for every so many samples \param tx_correlation rho at the
 * transmitter, -1 to 1 \param rx_correlation rho at the receiver \param branch_gains the
 * rms amplitude of each receive antenna; empty for all 1 \param cfo_hz carrier frequency
 * offset \param linewidth_hz of Wiener phase noise \param layout the OFDM frame whose
 * rows pass, from their first sample; or none \param state_period samples for each state;
 * with a layout, 1 for a state in each row. 0 sends one state as each block fade begins
 * \param span that of a pulse shaper with state_period samples per symbol, to centre the
 * states on its pulses; or 0
 * \param seed 0 or more, or -1 for a stream that no other block has
 * \param check_prefix log a warning if the profile does not suit the layout
 */
class LINKLAB_API fading_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<fading_channel>;

    static sptr make(int tx = 1,
                     int rx = 1,
                     const path_profile& profile = path_profile(),
                     double sample_rate = 1,
                     double doppler_hz = 0,
                     int coherence = 0,
                     double tx_correlation = 0,
                     double rx_correlation = 0,
                     const std::vector<float>& branch_gains = {},
                     double cfo_hz = 0,
                     double linewidth_hz = 0,
                     const std::optional<ofdm_layout>& layout = {},
                     int state_period = 1,
                     int span = 0,
                     int64_t seed = automatic_seed,
                     bool check_prefix = true);

    //! These take effect while running, without a jump in the gains.
    virtual void set_doppler_hz(double doppler_hz) = 0;
    virtual void set_cfo_hz(double cfo_hz) = 0;
    virtual void set_linewidth_hz(double linewidth_hz) = 0;
};

} // namespace gr::linklab
