// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::linklab::kernels {

//! The SIMD targets that were built and that this CPU has, the one in use first.
std::vector<std::string> simd_targets();

} // namespace gr::linklab::kernels
