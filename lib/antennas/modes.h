// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/eigenmodes.h"
#include "support/arguments.h"

namespace gr::linklab {

inline kernels::mode_plan checked_mode_plan(int tx, int rx, const std::string& method)
{
    enum { each_mode, repeat, strongest_mode };
    const size_t use =
        checked_choice("method", method, { "svd", "svd-repeat", "beamform" });
    return { checked_antennas("tx", tx),
             checked_antennas("rx", rx),
             use == strongest_mode ? 1 : size_t(std::min(tx, rx)),
             use == repeat };
}

} // namespace gr::linklab
