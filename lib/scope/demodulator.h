// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "acquisition.h"
#include "burst_edge.h"
#include "report_builder.h"

#include <deque>

namespace gr::linklab::scope {

struct timed_symbol {
    double time; //!< in samples
    gr_complex value;
};

//! Searches and follows by turns. The results do not depend on how the input is cut.
class demodulator
{
public:
    demodulator(const std::vector<alphabet>& alphabets,
                double rolloff,
                double dc_frequency,
                bool equalize);

    void add(const gr_complex* samples, size_t count);
    void finish();
    bool finished() const { return d_history.finished(); }

    // The results, for the caller to take.
    std::deque<timed_symbol> symbols;
    report_builder reporter;

    static void write(const timed_symbol& symbol, int index, gr_vector_void_star& outputs)
    {
        static_cast<gr_complex*>(outputs[0])[index] = symbol.value;
    }

private:
    void advance();
    bool search();
    bool follow();
    void start_burst(lock first);
    void release(int64_t burst_symbols);
    void keep_training(const lock& state);

    sample_history d_history;
    receive_filter d_filter;
    std::unique_ptr<receive_filter>
        d_plain; // for training the equaliser, if there is one
    acquisition d_acquisition;
    int64_t d_searched = 0; // samples

    std::optional<lock> d_next; // within a burst
    std::optional<lock> d_last_released;
    burst_edge d_edge;
    std::deque<tracked_symbol> d_held; // until they are known to be in the burst
    int64_t d_released = 0;            // of this burst
    std::vector<lock> d_training;
    int64_t d_next_training = 0; // in symbols of this burst
};

} // namespace gr::linklab::scope
