// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/targets.h"

#include <hwy/targets.h>

namespace gr::linklab::kernels {

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (const int64_t target : hwy::SupportedAndGeneratedTargets())
        names.emplace_back(hwy::TargetName(target));
    return names;
}

} // namespace gr::linklab::kernels
