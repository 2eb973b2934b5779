// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/error_counts.h>

namespace gr::linklab {

/*!
 * How many times the variance of the errors exceeds that of independent bits, as the
 * batches show it. 0 unless that is clearly more than `known_effect`.
 */
double burst_effect(const error_counts& counts, double known_effect);

//! The square of Student's 97.5% quantile over the normal one: the price of a variance
//! that is estimated from few trials.
double student_factor(double trials);

} // namespace gr::linklab
