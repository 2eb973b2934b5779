// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <gnuradio/linklab/rrc_taps.h>

namespace gr::linklab {

/*!
 * \brief Root-raised-cosine (RRC) transmit filter.
 *
 * \f[ x[n] = \sum_k s[k] g[n - k N], \qquad \sum_n g[n]^2 = 1 \f]
 *
 * Input: complex symbols s.
 *
 * Output: complex samples x. K symbols give (K + span) N samples, since the last pulse is
 * sent whole.
 *
 * Tags: a symbol's tags go to the first sample of its pulse.
 *
 * \param samples_per_symbol N, 2 to 256
 * \param rolloff 0 to 1
 * \param span the whole length of the pulse, in symbols
 * \param burst_symbols if not 0, the filter runs out after every so many symbols. Give
 * the Rayleigh channel a coherence of (burst_symbols + span) N samples, and no pulse
 * straddles two fades
 */
class LINKLAB_API pulse_shaper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pulse_shaper>;

    static sptr make(int samples_per_symbol,
                     double rolloff = 0.35,
                     int span = 12,
                     int burst_symbols = 0);

    //! Takes effect at once, also while running.
    virtual void set_rolloff(double rolloff) = 0;
};

} // namespace gr::linklab
