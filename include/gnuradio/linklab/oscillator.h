// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <gnuradio/sync_block.h>

namespace gr::linklab {

/*!
 * \brief The carrier offset and Wiener phase noise of one local oscillator.
 *
 * \f[ y[n] = x[n] \exp(j \phi[n]), \qquad \phi[n + 1] = \phi[n] + 2 \pi f_c / f_s + w[n]
 * \f]
 *
 * Phi starts at 0, and w is white and Gaussian with the variance 2 pi B / f_s. A carrier
 * becomes a Lorentzian line that is B wide at half its height. For a receiver that is to
 * know the phase, set the same on a fading channel.
 *
 * Inputs and outputs: one complex stream per antenna. All share the oscillator.
 *
 * Tags: they keep their offsets and their antennas.
 *
 * \param sample_rate f_s, in Hz
 * \param cfo_hz f_c, the carrier frequency offset, up to half the sample rate either way
 * \param linewidth_hz B, from 0 to the sample rate
 * \param antennas 1 to 8
 * \param seed 0 or more, or -1 for a stream that no other block has
 */
class LINKLAB_API oscillator : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<oscillator>;

    static sptr make(double sample_rate,
                     double cfo_hz = 0,
                     double linewidth_hz = 0,
                     int antennas = 1,
                     int64_t seed = automatic_seed);

    //! These take effect while running, without a jump in the phase.
    virtual void set_cfo_hz(double cfo_hz) = 0;
    virtual void set_linewidth_hz(double linewidth_hz) = 0;
};

} // namespace gr::linklab
