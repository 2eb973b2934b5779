// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"

namespace gr::linklab::kernels {

//! out[i] = a[i] * b[i]. `out` may be an input, here and below.
void multiply(const cf32* a, const cf32* b, size_t n, cf32* out);

//! out[i] = a[i] * conj(b[i])
void multiply_conjugate(const cf32* a, const cf32* b, size_t n, cf32* out);

//! out[i] = in[i] * factor
void multiply_constant(const cf32* in, cf32 factor, size_t n, cf32* out);
void multiply_constant(const cf32* in, float factor, size_t n, cf32* out);

//! sum[i] += in[i] * factor
void add_multiple(const cf32* in, cf32 factor, size_t n, cf32* sum);

//! The sum of squares of n floats.
double energy(const float* in, size_t n);

//! The largest squared magnitude. NaN samples are passed over.
float peak_power(const float* in, size_t n);
float peak_power(const cf32* in, size_t n);

//! Limits the magnitude and keeps the sign or phase. Returns how many samples it cut.
size_t clip(const float* in, size_t n, float max_power, float* out);
size_t clip(const cf32* in, size_t n, float max_power, cf32* out);

//! The sum of (sqrt(weights[i]) in[i])^order, up to a positive factor. The order is a
//! power of two; null weights are 1.
std::complex<double>
sum_of_powers(const cf32* in, const float* weights, size_t n, unsigned order);

} // namespace gr::linklab::kernels
