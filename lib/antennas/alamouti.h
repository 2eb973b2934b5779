// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/arguments.h"

namespace gr::linklab {

//! The pairs of channel uses in a fade.
inline size_t checked_alamouti_pairs(int coherence)
{
    require(checked_count("coherence", coherence, 2) % 2 == 0,
            "coherence must be even: Alamouti's code needs one channel for both uses of "
            "a pair");
    return coherence / 2;
}

} // namespace gr::linklab
