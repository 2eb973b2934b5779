// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/frame_reader.h"
#include <deque>
#include <gnuradio/linklab/frame_synchronizer.h>
#include <mutex>

namespace gr::linklab::radio {

//! The statistics of the frames received. Any thread may use it.
class frame_tally
{
public:
    frame_tally(int rx, int samples_per_symbol);

    //! The slots of one frame.
    void add(const std::vector<received_frame>& slots);
    void note_other_mode(const received_frame& frame);
    void note_progress(uint64_t samples, bool locked);
    void reset();
    frame_statistics statistics() const;
    std::vector<channel_sounding> soundings() const;

private:
    const int d_samples_per_symbol;
    mutable std::mutex d_mutex;
    frame_statistics d_counts;
    std::optional<frame_header> d_last_header;
    std::vector<double> d_signal_sums, d_noise_sums;
    double d_carrier_sum = 0, d_period_sum = 0;
    uint64_t d_slots = 0;
    std::deque<channel_sounding> d_soundings;
};

} // namespace gr::linklab::radio
