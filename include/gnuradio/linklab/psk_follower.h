// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <string>
#include <vector>

namespace gr::linklab {

/*!
 * \brief What was measured on up to 256 consecutive symbols of one burst.
 *
 * Times are in nominal symbols, and frequencies in units of the nominal symbol rate.
 * Powers are means, relative to that of the constellation. They leave out groups of 16
 * symbols whose errors are far above the rest, as around a gap in the samples.
 */
struct LINKLAB_API psk_report {
    bool starts_burst = false;
    int order = 0;
    int symbols = 0;
    double time = 0; //!< of the first symbol
    double carrier = 0;
    double symbol_rate = 0;
    double error_power = 0; //!< from the nearest point: the square of the EVM
    double noise_power = 0; //!< from the point that was probably sent: N0/Es
    double deviation = 0;   //!< of FSK's outer tones from the carrier
};

/*!
 * \brief Finds and demodulates bursts of PSK whose data is not known.
 *
 * \f[ z[k] = G \sum_n y[n] \exp(-j \phi[n]) g(n - t_k) \f]
 *
 * g is the root-raised-cosine matched filter, and the equaliser if there is one. The
 * block finds and tracks the carrier phase phi, the symbol instants t_k and the gain G. A
 * burst is traced back from where it was noticed, so its first symbols are not lost.
 *
 * Input: complex samples y, 4 per nominal symbol, at any level. The carrier is within
 * half the symbol rate of 0 and the clock within 0.5%. Both may drift, and differ by
 * burst.
 *
 * Output: the bursts' symbols z with amplitude 1, and nothing between bursts. BPSK is on
 * the real axis and QPSK on the diagonals. The phase ambiguity remains. pi/4-DQPSK keeps
 * its eight points, and offset QPSK takes Im z half a symbol after Re z.
 *
 * Tags: each goes to the nearest symbol, or between bursts to the next one.
 *
 * Read take_reports() with a Function Probe or from Python for the EVM, SNR and carrier.
 *
 * \param order 2, 4 or 8 points, or 0 to take the fewest that fit each burst
 * \param rolloff of the root-raised-cosine matched filter
 * \param dc_frequency where the radio's DC spike is, in units of the symbol rate. It is 0
 * unless you have shifted the signal
 * \param equalize fit a blind equaliser to each burst, against echoes and other pulses
 * \param variant "plain", "pi4" for pi/4-DQPSK, or "offset" for offset QPSK
 */
class LINKLAB_API psk_follower : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<psk_follower>;

    static sptr make(int order = 0,
                     double rolloff = 0.35,
                     double dc_frequency = 0,
                     bool equalize = false,
                     const std::string& variant = "plain");

    //! The reports since the last call; the latest 65,536 at most.
    virtual std::vector<psk_report> take_reports() = 0;
};

} // namespace gr::linklab
