// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <gnuradio/linklab/api.h>
#include <utility>
#include <vector>

namespace gr::linklab {

//! Sums over the batches of one length, of which each has e errors in n bits.
struct batch_sums {
    double errors_squared = 0; //!< of e^2
    double errors_by_bits = 0; //!< of e n
    double bits_squared = 0;   //!< of n^2
};

/*!
 * \brief What a BER sink has counted. Counts of independent runs can be added.
 *
 * A group is a run of symbols whose errors hang together, such as one fade. Groups are
 * the independent trials behind the interval and the stopping rule, unless the batches
 * show that errors hang together for longer.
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

    //! For batches of doubling length, up to a whole run. Empty if bursts were not
    //! sought.
    std::vector<batch_sums> batches;

    //! How often the sink had to find its place again.
    uint64_t slips = 0;
    uint64_t lost_bits = 0;  //!< sent, but never arrived; not among `bits`
    uint64_t extra_bits = 0; //!< arrived twice, or were never sent; not among `bits`

    //! Those of `bits` in long stretches that matched nothing sent. They are counted as
    //! they stand, but may stem from a slip that was too large to follow.
    uint64_t unmatched_bits = 0;

    //! The part of `bits` and `bit_errors` in the first 4096 symbols of each run, while a
    //! receiver may still be settling. Counted where bursts are sought.
    uint64_t early_bits = 0;
    uint64_t early_errors = 0;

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
