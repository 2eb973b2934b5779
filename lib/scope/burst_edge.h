// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "tracker.h"

#include <algorithm>

namespace gr::linklab::scope {

/*!
 * Finds where a burst ends, by Page's cumulative-sum test: the sum of the evidence rises
 * within the burst and falls after it. A second sum notices a constellation that spins.
 */
class burst_edge
{
public:
    void add(const tracked_symbol& symbol)
    {
        d_symbols++;
        // In doubt a symbol is kept, but one of noise would spoil a clean burst's EVM.
        const double slack = std::clamp(30.0 * symbol.state.noise, 2.5, 4.0);
        d_presence.add(symbol.evidence - 0.02, slack, d_symbols);
        d_phase.add(symbol.coherence, 4, d_symbols);
    }

    bool passed() const
    {
        return d_presence.has_fallen() || d_phase.has_fallen() ||
               d_symbols - certain_symbols() > 4096;
    }

    //! These belong to the burst, whatever follows.
    int64_t certain_symbols() const { return std::min(d_presence.edge, d_phase.edge); }

    //! The burst's length, if nothing follows.
    int64_t symbols() const
    {
        return d_phase.has_fallen() ? certain_symbols() : d_presence.edge;
    }

private:
    struct sum {
        double margin; // a fall that a signal does not show
        double below_peak = 0;
        int64_t edge = 0;

        void add(double term, double slack, int64_t count)
        {
            below_peak = std::max(0.0, below_peak - term);
            if (below_peak < slack)
                edge = count;
        }
        bool has_fallen() const { return below_peak > margin; }
    };

    sum d_presence{ 60 }, d_phase{ 40 };
    int64_t d_symbols = 0;
};

} // namespace gr::linklab::scope
