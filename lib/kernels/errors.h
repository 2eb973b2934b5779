// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"

namespace gr::linklab::kernels {

struct error_totals {
    uint64_t bits = 0;    //!< wrong bits
    uint64_t symbols = 0; //!< symbols with a wrong bit
    uint64_t squares = 0; //!< sum of the squared number of wrong bits in each symbol
};

//! Compares the bits of `mask` in n labels, and leaves each one's count in `wrong_bits`.
error_totals compare_labels(const uint8_t* sent,
                            const uint8_t* received,
                            size_t n,
                            uint8_t mask,
                            uint8_t* wrong_bits);

//! The sum over groups of (the sum of `size` consecutive counts) squared.
uint64_t sum_group_squares(const uint8_t* counts, size_t groups, size_t size);

} // namespace gr::linklab::kernels
