// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"

namespace gr::linklab::kernels {

//! out[i] = the sum of weights[p] in[p][first + i] over `count` planes.
void weighted_sum(const_planes in,
                  const cf32* weights,
                  size_t count,
                  size_t first,
                  size_t n,
                  cf32* out);

} // namespace gr::linklab::kernels
