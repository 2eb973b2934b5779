// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "tracker.h"

#include <gnuradio/fft/fft.h>

namespace gr::linklab::scope {

//! Whether a few tones explain these symbols. Tones and idle patterns fit many carriers.
bool is_predictable(const std::vector<gr_complex>& symbols, float noise);

/*!
 * Looks for PSK in windows of one length. Behind each of a row of matched filters it
 * takes the clock from the line in the power (Oerder and Meyr), and the carrier from the
 * line in the symbols raised to the order (Viterbi and Viterbi).
 */
class window_search
{
public:
    window_search(int symbols, const receive_filter& filter);

    int samples() const { return d_symbols * sps; }

    //! At most one guess for each order, in that sequence. Each needs to be checked.
    std::vector<lock>
    guesses(const sample_history& history, int64_t start, const std::vector<int>& orders);

private:
    struct clock_line {
        double first, period; // in samples from the window's start
    };
    struct carrier_line {
        float strength; // about 1 for noise, and up to the number of symbols
        double rad_per_symbol;
    };

    void apply_filter(int centre_bin);
    clock_line find_clock();
    void sample_symbols(const clock_line& clock);
    carrier_line find_carrier(int order);
    lock
    lock_at_best_symbol(int order, const clock_line& clock, double rad_per_symbol) const;

    const int d_symbols;
    fft::fft_complex_fwd d_spectrum, d_line_spectrum;
    fft::fft_complex_rev d_filtered;
    std::vector<float> d_response; // by bins from the centre
    std::vector<gr_complex> d_values, d_raised;
};

} // namespace gr::linklab::scope
