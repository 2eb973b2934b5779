// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/psk_follower.h>

namespace gr::linklab {

/*!
 * \brief Finds and demodulates bursts of square QAM whose data is not known.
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
 * Output: the bursts' symbols z with a mean power of 1, and nothing between bursts. They
 * may be turned by a multiple of 90 degrees. A burst needs some 500 symbols.
 *
 * Tags: each goes to the nearest symbol, or between bursts to the next one.
 *
 * Read take_reports() with a Function Probe or from Python for the EVM, SNR and carrier.
 *
 * \param order 16 or 64 points
 * \param rolloff of the root-raised-cosine matched filter
 * \param dc_frequency where the radio's DC spike is, in units of the symbol rate. It is 0
 * unless you have shifted the signal
 * \param equalize fit a blind equaliser to each burst, against echoes and other pulses
 */
class LINKLAB_API qam_follower : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<qam_follower>;

    static sptr make(int order = 16,
                     double rolloff = 0.35,
                     double dc_frequency = 0,
                     bool equalize = true);

    //! The reports since the last call; the latest 65,536 at most.
    virtual std::vector<psk_report> take_reports() = 0;
};

} // namespace gr::linklab
