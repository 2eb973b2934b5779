// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"

namespace gr::linklab::kernels {

/*!
 * out[i] = sum over p < count and j < length of taps[p * length + j] * in[p][i + j].
 * Each plane holds n + length - 1 samples.
 */
void correlate_real_taps(
    const_planes in, size_t count, const float* taps, size_t length, size_t n, cf32* out);

//! out[i] = sum over j < length of taps[j] * in[i + j].
void correlate_complex_taps(
    const cf32* in, const cf32* taps, size_t length, size_t n, cf32* out);

} // namespace gr::linklab::kernels
