// SPDX-License-Identifier: GPL-3.0-or-later
#include "sinks/label_turns.h"

#include <algorithm>
#include <numeric>

namespace gr::linklab {

std::vector<label_turn> label_turns(const std::vector<point_list>& labellings,
                                    size_t item_bits)
{
    std::vector<label_turn> turns(1);
    std::iota(turns[0].turned_back.begin(), turns[0].turned_back.end(), 0);
    for (const auto& points : labellings) {
        const size_t label_bits = bits_per_label(points);
        const size_t order = item_bits % label_bits ? 1 : rotational_symmetry(points);
        for (size_t step = 1; step < order; step++) {
            label_turn turn{ std::remainder(2 * M_PI * step / order, 2 * M_PI), {} };
            const gr_complex back = std::polar(1.0f, float(-turn.angle_rad));
            for (size_t item = 0; item < 256; item++)
                for (size_t shift = 0; shift < item_bits; shift += label_bits)
                    turn.turned_back[item] |=
                        nearest_label(points,
                                      points[(item >> shift) % points.size()] * back)
                        << shift;
            if (std::none_of(turns.begin(), turns.end(), [&](const label_turn& known) {
                    return known.turned_back == turn.turned_back;
                }))
                turns.push_back(turn);
        }
    }
    return turns;
}

} // namespace gr::linklab
