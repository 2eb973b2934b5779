// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/psk_follower.h>

namespace gr::linklab {

/*!
 * \brief Finds and demodulates bursts of FSK, MSK or GMSK whose data is not known.
 *
 * \f[ f[k] = f_c + d a[k] + e (a[k - 1] + a[k + 1]) \f]
 *
 * f is the mean frequency over a symbol, and a is -1 or 1, or for 4FSK also -1/3 or 1/3.
 * The carrier f_c, the deviation d + 2e and the neighbours' share e, which a Gaussian
 * pulse gives, are fitted as the signal goes on. Detection is not coherent, so the
 * modulation index may be any.
 *
 * Input: complex samples, `sps` per nominal symbol, at any level. The carrier is within
 * half the deviation of 0 at first, and the clock within 0.5%.
 *
 * Output 0: float, the estimate of each a, and nothing between bursts.
 *
 * Output 1, optional: vectors of 8 floats, (f - f_c) / deviation at eight times over the
 * symbol, of which the fifth is its middle. For an eye diagram, send them through Vector
 * to Stream to a QT GUI Eye Sink with 8 samples per symbol.
 *
 * Tags: each goes to the nearest symbol, or between bursts to the next one.
 *
 * Read take_reports() with a Function Probe or from Python for the deviation, SNR and
 * carrier.
 *
 * \param order 2 or 4 tones
 * \param deviation of the outer tones, roughly, in units of the symbol rate: 0.25 for MSK
 * \param sps samples per symbol, from 2 * deviation + 3 to 128
 * \param dc_frequency where the radio's DC spike is, in units of the symbol rate. It is 0
 * unless you have shifted the signal
 */
class LINKLAB_API fsk_follower : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<fsk_follower>;

    static sptr
    make(int order = 2, double deviation = 0.25, int sps = 8, double dc_frequency = 0);

    //! The reports since the last call; the latest 65,536 at most.
    virtual std::vector<psk_report> take_reports() = 0;
};

} // namespace gr::linklab
