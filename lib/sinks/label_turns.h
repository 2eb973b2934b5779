// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/geometry.h"
#include <array>

namespace gr::linklab {

//! A rotation that maps the constellation onto itself, and the labels that undo it.
struct label_turn {
    double angle_rad;
    std::array<uint8_t, 256> turned_back;
};

/*!
 * No rotation, and then all those of each labelling of the points. A byte holds
 * `item_bits` bits, which may be several labels.
 */
std::vector<label_turn> label_turns(const std::vector<point_list>& labellings,
                                    size_t item_bits);

} // namespace gr::linklab
