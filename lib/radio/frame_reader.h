// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/pilot_fit.h"

namespace gr::linklab::radio {

struct received_frame {
    frame_header header;
    frame_place place;

    //! Of each antenna: the pilot vectors and the data, with noise of variance 1. There
    //! are none if the header names another mode.
    std::vector<std::vector<cf32>> symbols;

    //! Of each antenna, per channel use and at the input's scale.
    std::vector<double> signal_powers, noise_powers;
};

/*!
 * Synchronises to one frame from its own known symbols. No loop has to settle, so the
 * first frame after a break is as good as any other.
 */
class frame_reader
{
public:
    frame_reader(const frame_format& format,
                 int rx,
                 int samples_per_symbol,
                 double rolloff,
                 int span);

    //! The samples that read() needs.
    int64_t first_needed(double start) const { return d_sampler.first_needed(start); }
    int64_t end_needed(const frame_place& guess) const
    {
        return d_sampler.end_needed(guess);
    }

    //! The frame within half a symbol and 1/64 of the symbol rate of the guess, if whole.
    std::optional<received_frame> read(const sample_history& history,
                                       const frame_place& guess);

private:
    bool lock(const sample_history& history, const frame_place& guess);
    void refit(const known_symbols& symbols, int paths);
    double correct_timing(bool rate_only);
    std::optional<frame_header> read_header();
    bool fit_whole_frame(const frame_header& header);
    bool predicts(const frame_header& header) const;
    bool has_slipped() const;
    void read_data(received_frame& frame) const;

    const frame_format d_format;
    const int d_rx, d_samples_per_symbol;
    const known_symbols d_fixed_symbols, d_echo_proof_symbols, d_header_scrambling;
    symbol_sampler d_sampler;
    pilot_fit d_fit;
    frame_place d_place{};
};

} // namespace gr::linklab::radio
