// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <string>
#include <vector>

namespace gr::linklab {

//! The SIMD instruction sets that the kernels can use on this CPU, the one in use first.
LINKLAB_API std::vector<std::string> simd_targets();

//! Blocks made from now on with an automatic seed derive it from `seed`, in their order.
LINKLAB_API void restart_automatic_seeds(uint64_t seed);

} // namespace gr::linklab
