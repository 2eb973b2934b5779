// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "equalizer.h"
#include "search.h"

#include <memory>
#include <optional>

namespace gr::linklab::scope {

//! Finds the next burst: it searches, tries each guess out, and traces the best one back.
class acquisition
{
public:
    static constexpr int step_samples = 64 * sps;
    static constexpr int trial_symbols = 512;
    static constexpr int most_samples_back = 16384 * sps;

    //! With a `plain` filter to train it on, `filter` gets an equaliser for each burst.
    acquisition(std::vector<alphabet> alphabets,
                receive_filter& filter,
                receive_filter* plain);

    /*!
     * Searches the windows that end at `end`, a multiple of `step_samples`, and returns
     * the lock at the first symbol of a burst. That is no earlier than `earliest`.
     */
    std::optional<lock> find_burst(int64_t end, double earliest);

private:
    using stretch = std::vector<tracked_symbol>;
    struct clock_line {
        float size, size_by_chance;
    };

    stretch best_guess(window_search& search, int64_t start);
    stretch blind_guess(window_search& search, alphabet points);
    void train(stretch& symbols);
    stretch follow(lock state, size_t most_symbols);
    stretch try_out(const lock& guess, size_t reach_symbols);
    stretch best_alias(const stretch& found);
    clock_line clock_line_of(const stretch& symbols, double offset_rad_per_sample);
    bool is_signal(const stretch& symbols);
    bool has_open_eye(const stretch& symbols);

    const std::vector<alphabet> d_alphabets;
    const sample_history& d_history;
    receive_filter& d_filter;
    receive_filter* const d_plain;
    std::vector<std::unique_ptr<window_search>> d_searches;
    double d_earliest = 0;
};

} // namespace gr::linklab::scope
