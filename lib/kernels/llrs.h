// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"
#include <vector>

namespace gr::linklab::kernels {

/*!
 * A constellation as a sum of orthogonal parts, whose bits can be decided apart: two axes
 * for PAM and QAM with any labels that keep to an axis, and otherwise the whole plane.
 */
struct factored_points {
    struct factor {
        std::vector<cf32> parts;    //!< by the value of this factor's bits
        std::vector<size_t> places; //!< of those bits in a label, the highest being 0
        cf32 direction;             //!< of an axis; 0 for the plane
    };

    explicit factored_points(const std::vector<cf32>& points, bool may_split = true);

    std::vector<cf32> points;
    size_t bits = 0;
    std::vector<factor> factors;
};

/*!
 * ln(P(0) / P(1)) for each bit of each symbol, the highest bit first.
 *
 * The noise around point x has variance (1 - s + s |x|^2) / (precision reliability), with
 * s the estimate's share. Null reliabilities are 1. With s > 0 the points must not be
 * split.
 */
void demap(const factored_points& constellation,
           bool exact,
           float precision,
           float estimate_share,
           const cf32* symbols,
           const float* reliability,
           size_t n,
           float* llrs);
void demap(const factored_points& constellation,
           bool exact,
           float precision,
           float estimate_share,
           const float* symbols,
           const float* reliability,
           size_t n,
           float* llrs);

//! The same for the steps from in[i] to in[i + distance], whose common phase is unknown.
void demap_steps(const factored_points& steps,
                 bool exact,
                 float precision,
                 const cf32* in,
                 const float* reliability,
                 size_t distance,
                 size_t n,
                 float* llrs);

} // namespace gr::linklab::kernels
