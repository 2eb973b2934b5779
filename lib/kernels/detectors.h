// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"
#include <vector>

namespace gr::linklab::kernels {

// The model is y = H x / sqrt(tx) + noise, with H as in diversity.h and one output plane
// per transmit antenna. Each vector lane solves its own channel use.

//! n channel uses, with a plane for each entry of H and for each antenna of y.
struct channel_uses {
    const_planes h;
    size_t tx, rx;
    const_planes y;
    size_t n;
};

/*!
 * Unbiased LMMSE estimates of x; with a noise variance of 0, zero forcing.
 *
 * `reliability`, if not null, gets N0 over the variance of noise and interference, for
 * each use and stream. For `real` points only the interference along their axis counts.
 */
void detect_linear(const channel_uses& uses,
                   float noise_variance,
                   planes out,
                   float* reliability = nullptr,
                   bool real = false);

/*!
 * The same stream by stream, the most reliable first, each after cancelling those before.
 *
 * Without reliabilities the nearest point is cancelled. With them it is the expected
 * point, and the doubt that remains counts as interference.
 */
void detect_successively(const channel_uses& uses,
                         const std::vector<cf32>& points,
                         float noise_variance,
                         planes out,
                         float* reliability = nullptr,
                         bool real = false);

} // namespace gr::linklab::kernels
