// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/error_counts.h>

namespace gr::linklab {

struct found_bursts {
    //! How many times the variance of the errors exceeds that of independent bits. 0
    //! unless that is clearly more than the known effect.
    double effect = 0;
    double batches =
        0; //!< how many the run holds of the shortest that outlast the bursts
};

found_bursts find_bursts(const error_counts& counts, double known_effect);

//! The square of Student's 97.5% quantile over the normal one: the price of a variance
//! that is estimated from few trials.
double student_factor(double trials);

} // namespace gr::linklab
