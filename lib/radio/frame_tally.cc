// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/frame_tally.h"

namespace gr::linklab::radio {

frame_tally::frame_tally(int rx, int samples_per_symbol)
    : d_samples_per_symbol(samples_per_symbol), d_signal_sums(rx), d_noise_sums(rx)
{
}

void frame_tally::add(const received_frame& frame)
{
    const std::lock_guard lock(d_mutex);
    if (d_last_header && d_last_header->seed == frame.header.seed) {
        // A number that has gone back is a transmitter that has started again.
        const uint32_t gap =
            (frame.header.number - d_last_header->number - 1) & frame_header::number_mask;
        if (gap < frame_header::number_mask / 2)
            d_counts.frames_lost += gap;
    }
    d_last_header = frame.header;
    d_counts.seed = frame.header.seed;
    d_counts.frames++;
    for (size_t r = 0; r < d_signal_sums.size(); r++) {
        d_signal_sums[r] += frame.signal_powers[r];
        d_noise_sums[r] += frame.noise_powers[r];
    }
    d_carrier_sum += frame.place.carrier;
    d_period_sum += frame.place.period;
}

void frame_tally::note_other_mode(int mode)
{
    const std::lock_guard lock(d_mutex);
    d_counts.other_mode = mode;
}

void frame_tally::note_progress(uint64_t samples, bool locked)
{
    const std::lock_guard lock(d_mutex);
    d_counts.samples = samples;
    d_counts.locked = locked;
}

void frame_tally::reset()
{
    const std::lock_guard lock(d_mutex);
    d_counts.frames = d_counts.frames_lost = 0;
    d_counts.other_mode = -1;
    d_last_header.reset();
    std::fill(d_signal_sums.begin(), d_signal_sums.end(), 0);
    std::fill(d_noise_sums.begin(), d_noise_sums.end(), 0);
    d_carrier_sum = d_period_sum = 0;
}

frame_statistics frame_tally::statistics() const
{
    const std::lock_guard lock(d_mutex);
    auto result = d_counts;
    if (result.frames == 0)
        return result;
    result.esn0 = 0;
    for (size_t r = 0; r < d_signal_sums.size(); r++)
        if (d_noise_sums[r] > 0)
            result.esn0 += d_signal_sums[r] / d_noise_sums[r] / d_signal_sums.size();
    result.carrier_offset = d_carrier_sum / result.frames;
    result.clock_ppm =
        (d_samples_per_symbol * double(result.frames) / d_period_sum - 1) * 1e6;
    return result;
}

} // namespace gr::linklab::radio
