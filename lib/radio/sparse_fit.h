// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"
#include <vector>

namespace gr::linklab::radio {

using kernels::cf32;

struct sparse_term {
    cf32 value = 0; // 0 unless it was chosen

    //! For a term that was not chosen, what it would have been. Means of these are
    //! unbiased.
    cf32 estimate = 0;
    float weight = 0; // 1 over the estimate's variance
};

struct sparse_fit {
    std::vector<sparse_term> terms;
    size_t chosen = 0;
    double noise_power = 0;
};

//! How much a term must explain to be chosen, in units of the noise power.
struct sparse_rule {
    size_t always;              // the first terms, which need explain nothing
    double first, others;       // once one is chosen, more are likely
    double min_first_share = 0; // of the target's energy
};

/*!
 * Least squares by forward selection: explains `n` values as a sum of columns, and takes
 * only those that stand out of the noise. A fault that is absent then adds no noise.
 */
sparse_fit fit_sparsely(const cf32* target,
                        const std::vector<const cf32*>& columns,
                        size_t n,
                        const sparse_rule& rule);

} // namespace gr::linklab::radio
