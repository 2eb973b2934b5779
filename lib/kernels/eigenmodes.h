// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"

namespace gr::linklab::kernels {

//! How the modes of H = U S V^H are used, strongest first.
struct mode_plan {
    size_t tx, rx;
    size_t modes; //!< modes that carry power, in equal shares
    bool repeat;  //!< one symbol on all of them, in place of one each

    size_t streams() const { return repeat ? 1 : modes; }
};

//! x = V s / sqrt(modes), with H as in diversity.h.
void precode_modes(
    const mode_plan& plan, const_planes h, const_planes symbols, size_t n, planes x);

//! U^H y, scaled so that each symbol comes back at its own size. Reliabilities are by
//! use and stream.
void receive_modes(const mode_plan& plan,
                   const_planes h,
                   const_planes y,
                   size_t n,
                   planes symbols,
                   float* reliability = nullptr);

} // namespace gr::linklab::kernels
