// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/arguments.h"
#include <algorithm>

namespace gr::linklab {

//! The points by label, for a block whose symbols may be floats.
inline std::vector<gr_complex>
checked_points(const digital::constellation_sptr& constellation, bool real_samples)
{
    const auto points = checked_points(constellation);
    const auto is_real = [](gr_complex point) {
        return std::abs(point.imag()) <= 1e-6f * std::abs(point);
    };
    require(!real_samples || std::all_of(points.begin(), points.end(), is_real),
            "real_samples needs a constellation on the real axis, such as BPSK or PAM");
    return points;
}

} // namespace gr::linklab
