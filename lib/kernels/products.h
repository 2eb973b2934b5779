// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"

namespace gr::linklab::kernels {

//! The sum of a[i] * conj(b[i]).
cf32 inner_product(const cf32* a, const cf32* b, size_t n);

//! Where one output of a filter bank takes its samples and its taps from.
struct bank_output {
    int32_t first_sample, first_tap;
};

//! out[i] = sum over j < length of taps[at[i].first_tap + j] * in[at[i].first_sample +
//! j].
//! `taps` holds each tap twice, for I and Q, and `length` is a multiple of 8.
void filter_at(const cf32* in,
               const float* taps,
               size_t length,
               const bank_output* at,
               size_t n,
               cf32* out);

} // namespace gr::linklab::kernels
