// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/targets.h"

#include <cstdlib>
#include <hwy/targets.h>

namespace gr::linklab::kernels {
namespace {

//! LINKLAB_SIMD names the widest instruction set to use. Wider ones have lower bits.
[[maybe_unused]] const bool is_limited = [] {
    const char* wanted = std::getenv("LINKLAB_SIMD");
    for (int64_t left = HWY_TARGETS; wanted && left; left &= left - 1) {
        if (std::string(wanted) == hwy::TargetName(left & -left)) {
            // Highway 1.0.3 forgets DisableTargets() when asked what it supports.
            hwy::SetSupportedTargetsForTest(hwy::SupportedTargets() & -(left & -left));
            return true;
        }
    }
    return false;
}();

} // namespace

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    // The macro does not ask the processor where only one target was built.
    for (int64_t left = HWY_SUPPORTED_TARGETS & HWY_TARGETS; left; left &= left - 1)
        names.emplace_back(hwy::TargetName(left & -left));
    return names;
}

} // namespace gr::linklab::kernels
