// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <vector>

namespace gr::linklab {

//! Root-raised-cosine taps of unit energy: span * samples_per_symbol + 1 of them.
LINKLAB_API std::vector<float> rrc_taps(int samples_per_symbol, double rolloff, int span);

} // namespace gr::linklab
