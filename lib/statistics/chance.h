// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <gnuradio/linklab/error_counts.h>

namespace gr::linklab {

//! Whether the errors are more than 4.5 standard deviations from half of the bits.
inline bool beats_chance(const error_counts& counts)
{
    return std::abs(2.0 * counts.bit_errors - counts.bits) > 4.5 * std::sqrt(counts.bits);
}

} // namespace gr::linklab
