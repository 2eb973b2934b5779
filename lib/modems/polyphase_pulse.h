// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/arguments.h"
#include "support/tag_route.h"
#include <gnuradio/linklab/rrc_taps.h>

namespace gr::linklab {

//! The RRC pulse as one short filter for each sample of a symbol.
struct polyphase_pulse {
    polyphase_pulse(int samples_per_symbol,
                    double rolloff,
                    int span_symbols,
                    int burst_symbols)
        : phases(samples_per_symbol),
          span(span_symbols),
          burst(checked_count("burst_symbols", burst_symbols, 0))
    {
        set_rolloff(rolloff);
    }

    void set_rolloff(double rolloff)
    {
        const auto pulse = rrc_taps(phases, rolloff, span);
        taps.assign(phases * length(), 0);
        for (size_t i = 0; i < pulse.size(); i++)
            taps[i % phases * length() + i / phases] = pulse[i];
    }

    size_t length() const { return span + 1; }
    size_t tile_symbols() const
    {
        return std::max<size_t>(128, 2048 / phases / 128 * 128);
    }

    //! Symbols, and the samples that carry them.
    frame_shape symbols() const { return { burst ? burst : 1 }; }
    frame_shape samples() const
    {
        return { symbols().data * phases, 0, burst ? span * phases : 0 };
    }

    const size_t phases, span, burst;
    std::vector<float> taps; //!< phase by phase
};

} // namespace gr::linklab
