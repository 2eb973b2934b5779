// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/llrs.h"

namespace gr::linklab::kernels {

namespace {

using factor = factored_points::factor;

cf32 along(cf32 direction, cf32 point)
{
    return direction * (point * std::conj(direction)).real();
}

//! The two axes, if each bit moves a point along one of them only.
std::vector<factor> axes_of(const std::vector<cf32>& points, size_t bits)
{
    const cf32 step = points[1] - points[0];
    const float tolerance = 1e-4f * std::abs(step);
    if (!(tolerance > 0))
        return {};
    const cf32 direction = step / std::abs(step);
    std::vector<factor> axes = { { {}, {}, direction },
                                 { {}, {}, direction * cf32(0, 1) } };
    size_t masks[2] = {};
    for (size_t place = 0; place < bits; place++) {
        const size_t bit = size_t(1) << (bits - 1 - place);
        const cf32 move = points[bit] - points[0];
        const size_t axis = std::abs(move - along(direction, move)) > tolerance;
        axes[axis].places.push_back(place);
        masks[axis] |= bit;
    }
    for (size_t axis = 0; axis < 2; axis++) {
        for (size_t label = 0; label < points.size(); label++) {
            const cf32 part = along(axes[axis].direction, points[label]);
            const cf32 alone = along(axes[axis].direction, points[label & masks[axis]]);
            if (std::abs(part - alone) > tolerance)
                return {};
            if ((label & ~masks[axis]) == 0)
                axes[axis].parts.push_back(part);
        }
    }
    if (axes[1].places.empty() && std::abs(axes[1].parts[0]) <= tolerance)
        axes.pop_back();
    return axes;
}

} // namespace

factored_points::factored_points(const std::vector<cf32>& all_points, bool may_split)
    : points(all_points)
{
    factor plane = { points, {}, 0 };
    for (; size_t(1) << bits < points.size(); bits++)
        plane.places.push_back(bits);
    if (may_split)
        factors = axes_of(points, bits);
    if (factors.empty())
        factors = { plane };
}

} // namespace gr::linklab::kernels
