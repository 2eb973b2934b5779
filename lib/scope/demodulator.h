// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "acquisition.h"
#include "burst_edge.h"

#include <deque>
#include <gnuradio/linklab/psk_follower.h>

namespace gr::linklab::scope {

//! Searches and follows by turns. The results do not depend on how the input is cut.
class demodulator
{
public:
    demodulator(int order, double rolloff, double dc_frequency);

    void add(const gr_complex* samples, size_t count);
    void finish();
    bool finished() const { return d_history.finished(); }

    // The results, for the caller to take.
    std::deque<gr_complex> symbols;
    std::deque<double> times; // of each symbol's centre, in samples
    std::vector<psk_report> reports;

private:
    void advance();
    bool search();
    bool follow();
    void start_burst(lock first);
    void release(int64_t burst_symbols);
    void close_report();

    sample_history d_history;
    receive_filter d_filter;
    acquisition d_acquisition;
    int64_t d_searched = 0; // samples

    std::optional<lock> d_next; // within a burst
    std::optional<lock> d_last_released;
    burst_edge d_edge;
    std::deque<tracked_symbol> d_held; // until they are known to be in the burst
    int64_t d_released = 0;            // of this burst
    psk_report d_report;               // with sums in place of means
};

} // namespace gr::linklab::scope
