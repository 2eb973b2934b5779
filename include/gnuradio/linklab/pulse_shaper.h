// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <gnuradio/linklab/rrc_taps.h>

namespace gr::linklab {

/*!
 * \brief Root-raised-cosine transmit filter with unit-energy taps.
 *
 * Input: complex symbols. Output: complex samples. N symbols give
 * (N + span) samples_per_symbol samples: the last pulse is sent whole.
 *
 * \param samples_per_symbol 2 to 256
 * \param rolloff 0 to 1
 * \param span the whole length of the pulse, in symbols
 * \param burst_symbols if not 0, let the filter run out after every so many symbols, so
 * that each burst of (burst_symbols + span) samples_per_symbol samples fits one fade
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
