// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"

namespace gr::linklab::kernels {

// `h` has one plane per matrix entry, row by row: h[receive * tx + transmit][step].

//! y = H x
void apply_channel(
    const_planes h, size_t tx, size_t rx, const_planes x, size_t n, planes y);

enum class combining { maximal_ratio, equal_gain, selection, phase_only };

//! One symbol from rx antennas. `power`, if not null, gets the combined channel power.
void combine(combining method,
             const_planes h,
             size_t rx,
             const_planes y,
             size_t n,
             cf32* out,
             float* power);

//! Two symbols from each pair of channel uses, for two transmit antennas at half power.
//! If the channel is `moving`, the second use's matrix follows the first's in `h`, and
//! the symbols are parted by zero forcing. Reliabilities are by pair and symbol.
void decode_alamouti(const_planes h,
                     size_t rx,
                     const_planes first_use,
                     const_planes second_use,
                     size_t n,
                     planes out,
                     float* reliability = nullptr,
                     bool moving = false);

//! Each pair of symbols becomes two channel uses on each of two antennas, at half the
//! power.
void encode_alamouti(const cf32* symbols, size_t pairs, planes out);

} // namespace gr::linklab::kernels
