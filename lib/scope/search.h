// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "tracker.h"

#include <gnuradio/fft/fft.h>
#include <optional>

namespace gr::linklab::scope {

//! Whether a few tones explain these symbols. Tones and idle patterns fit many carriers.
bool is_predictable(const std::vector<gr_complex>& symbols, float noise);

/*!
 * Looks for a signal in windows of one length. Behind each of a row of matched filters it
 * takes the clock from the line in the power (Oerder and Meyr), and the carrier from the
 * line in the symbols raised to the order (Viterbi and Viterbi). Offset QPSK has
 * neither line, but its square has two, a symbol rate on either side of twice the
 * carrier.
 */
class window_search
{
public:
    window_search(int symbols, const receive_filter& filter);

    int samples() const { return d_symbols * sps; }

    //! At most one guess for each alphabet, in that sequence. Each needs to be checked.
    std::vector<lock> guesses(const sample_history& history,
                              int64_t start,
                              const std::vector<alphabet>& alphabets);

    //! The clock and the band's centre in that window, if a clock shows. Echoes leave
    //! both.
    std::optional<lock> clock_alone() const;

    //! A guess from symbols that were taken at `first` and the times after it.
    std::optional<lock> guess_from(std::vector<gr_complex> symbols, const lock& first);

private:
    struct clock_line {
        double first, period;         // in samples from the window's start
        float size = 0, strength = 0; // the strength is about 1 for noise
    };
    struct carrier_line {
        float strength; // about 1 for noise, and up to the number of symbols
        double rad_per_symbol;
    };

    void apply_filter(int centre_bin);
    clock_line find_clock();
    void sample_symbols(const clock_line& clock);
    carrier_line find_carrier(alphabet points);
    lock lock_at_best_symbol(alphabet points,
                             const clock_line& clock,
                             double rad_per_symbol) const;
    std::pair<lock, float> find_offset_lines();

    const int d_symbols;
    fft::fft_complex_fwd d_spectrum, d_line_spectrum;
    std::optional<fft::fft_complex_fwd> d_square_spectrum; // planned only for offset QPSK
    fft::fft_complex_rev d_filtered;
    std::vector<float> d_response;    // by bins from the centre
    std::vector<clock_line> d_clocks; // behind each filter
    int64_t d_start = 0;
    float d_level = 1;
    std::vector<gr_complex> d_values, d_raised;
};

} // namespace gr::linklab::scope
