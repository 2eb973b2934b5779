// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <utility>

namespace gr::linklab {

/*!
 * \brief What a BER sink has counted. Counts of independent runs can be added.
 *
 * A group is a run of symbols whose errors hang together, such as one fade. Groups are
 * the independent trials behind the interval and the stopping rule.
 */
struct LINKLAB_API error_counts {
    uint64_t bits = 0;
    uint64_t bit_errors = 0;
    uint64_t symbols = 0;
    uint64_t symbol_errors = 0;
    uint64_t groups = 0;

    //! Errors times their likelihood weights; without importance sampling, the counts.
    double bit_error_sum = 0;
    double symbol_error_sum = 0;

    //! The sum over groups of the square of their bit_error_sum.
    double group_square_sum = 0;

    //! The bit errors to expect of one more bad group, even if none was seen yet.
    double burst_bits = 1;

    bool weighted = false;

    error_counts& operator+=(const error_counts& other);

    //! NaN without bits.
    double ber() const;
    double ser() const;

    //! The number of equal, independent errors that would measure the BER as well.
    double independent_errors() const;

    //! The 95% interval of the BER: Clopper and Pearson's, widened for dependent errors.
    std::pair<double, double> interval() const;

    //! Whether the streams agree, or disagree, more than unrelated ones would.
    bool related() const;
};

} // namespace gr::linklab
