// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"

namespace gr::linklab::kernels {

// The model is y = H x / sqrt(tx) + noise, with H as in diversity.h and one output plane
// per transmit antenna. Each vector lane solves its own channel use.

//! Unbiased LMMSE estimates of x; with a noise variance of 0, zero forcing.
void detect_linear(const_planes h,
                   size_t tx,
                   size_t rx,
                   const_planes y,
                   float noise_variance,
                   size_t n,
                   planes out);

//! The vector of constellation points that lies nearest to y, by a full search.
void detect_ml(const_planes h,
               size_t tx,
               size_t rx,
               const_planes y,
               const cf32* points,
               size_t count,
               size_t n,
               planes out);

} // namespace gr::linklab::kernels
