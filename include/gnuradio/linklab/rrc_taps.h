// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <vector>

namespace gr::linklab {

/*!
 * \brief Root-raised-cosine taps g of unit energy, for the stock FIR filters.
 *
 * \f[ \sum_n g[n]^2 = 1 \f]
 *
 * There are span * samples_per_symbol + 1 of them. The Gain of the stock Root Raised
 * Cosine Filter sets the sum of its taps: set it to the sum of these, and that filter has
 * unit energy too.
 *
 * \param samples_per_symbol 2 to 256
 * \param rolloff 0 to 1; the taps are finite for all of them
 * \param span the whole length of the pulse, in symbols
 */
LINKLAB_API std::vector<float> rrc_taps(int samples_per_symbol, double rolloff, int span);

} // namespace gr::linklab
