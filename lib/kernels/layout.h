// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"

namespace gr::linklab::kernels {

//! out[i * count + p] = in[p][i]
void interleave(const_planes in, size_t count, size_t n, cf32* out);

//! out[p][i] = in[i * count + p]
void deinterleave(const cf32* in, size_t count, size_t n, planes out);

/*!
 * Gives each of n steps its own copy of the matrix that holds during it. A matrix lasts
 * for `steps_per_fade` steps, of which `steps_used` have passed for the first.
 */
void spread_state(const cf32* state,
                  size_t entries,
                  size_t steps_per_fade,
                  size_t steps_used,
                  size_t n,
                  planes out);

} // namespace gr::linklab::kernels
