// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/arguments.h"
#include <array>

namespace gr::linklab {

//! One bit of each tone. Whole cycles keep the phase continuous and the tones orthogonal.
using bfsk_tones = std::array<std::vector<gr_complex>, 2>;

inline bfsk_tones checked_tones(int samples_per_symbol, int tone_spacing)
{
    const size_t samples =
        checked_count("samples_per_symbol", samples_per_symbol, 2, 256);
    const size_t cycles = checked_count("tone_spacing", tone_spacing, 1, samples - 1);
    bfsk_tones tones;
    for (size_t bit = 0; bit < 2; bit++)
        for (size_t i = 0; i < samples; i++)
            tones[bit].emplace_back(std::polar(1 / std::sqrt(samples),
                                               2 * M_PI * bit * cycles * i / samples));
    return tones;
}

} // namespace gr::linklab
