// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <gnuradio/linklab/rrc_taps.h>

namespace gr::linklab {

/*!
 * \brief Root-raised-cosine (RRC) receive filter, sampled once per symbol.
 *
 * \f[ z[k] = \sum_n y[n] g[n - k N] \f]
 *
 * g is the pulse shaper's pulse, so give both blocks the same settings. The delay of both
 * filters is taken out: output k belongs to symbol k. It does not recover timing.
 *
 * Input: complex samples y, timed as the pulse shaper sends them.
 *
 * Output: complex symbols z.
 *
 * Tags: those on the first sample of a pulse go to its symbol.
 *
 * \param samples_per_symbol N, 2 to 256
 * \param rolloff 0 to 1
 * \param span the whole length of the pulse, in symbols
 * \param burst_symbols as at the pulse shaper
 */
class LINKLAB_API matched_filter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<matched_filter>;

    static sptr make(int samples_per_symbol,
                     double rolloff = 0.35,
                     int span = 12,
                     int burst_symbols = 0);

    //! Takes effect at once, also while running.
    virtual void set_rolloff(double rolloff) = 0;
};

} // namespace gr::linklab
