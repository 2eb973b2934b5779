// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/targets.h"

#include <hwy/targets.h>

namespace gr::linklab::kernels {

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    // The macro does not ask the processor where only one target was built.
    for (int64_t left = HWY_SUPPORTED_TARGETS & HWY_TARGETS; left; left &= left - 1)
        names.emplace_back(hwy::TargetName(left & -left));
    return names;
}

} // namespace gr::linklab::kernels
