// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/frame_tally.h"

namespace gr::linklab::radio {

frame_tally::frame_tally(int rx, int samples_per_symbol)
    : d_samples_per_symbol(samples_per_symbol), d_signal_sums(rx), d_noise_sums(rx)
{
}

void frame_tally::add(const std::vector<received_frame>& slots)
{
    constexpr size_t soundings_kept = 64;
    const std::lock_guard lock(d_mutex);
    const auto& frame = slots.front();
    if (d_last_header && d_last_header->seed == frame.header.seed) {
        // A number that has gone back is a transmitter that has started again.
        const uint32_t gap =
            (frame.header.number - d_last_header->number - 1) & frame_header::number_mask;
        if (gap < frame_header::number_mask / 2)
            d_counts.frames_lost += gap / slots.size();
    }
    d_last_header = slots.back().header;
    d_counts.seed = frame.header.seed;
    d_counts.frames++;
    for (const auto& slot : slots) {
        for (size_t r = 0; r < d_signal_sums.size(); r++) {
            d_signal_sums[r] += slot.signal_powers[r];
            d_noise_sums[r] += slot.noise_powers[r];
        }
        d_carrier_sum += slot.place.carrier;
        d_period_sum += slot.place.period;
        d_slots++;
        d_soundings.push_back(slot.sounding);
        if (d_soundings.size() > soundings_kept)
            d_soundings.pop_front();
    }
}

void frame_tally::note_other_mode(const received_frame& frame)
{
    const std::lock_guard lock(d_mutex);
    d_counts.other_mode = frame.header.mode;
    d_counts.other_details = frame.details;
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
    d_counts.frames = d_counts.frames_lost = d_slots = 0;
    d_soundings.clear();
    d_counts.other_mode = -1;
    d_last_header.reset();
    std::fill(d_signal_sums.begin(), d_signal_sums.end(), 0);
    std::fill(d_noise_sums.begin(), d_noise_sums.end(), 0);
    d_carrier_sum = d_period_sum = 0;
}

std::vector<channel_sounding> frame_tally::soundings() const
{
    const std::lock_guard lock(d_mutex);
    return { d_soundings.begin(), d_soundings.end() };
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
    result.carrier_offset = d_carrier_sum / d_slots;
    result.clock_ppm = (d_samples_per_symbol * double(d_slots) / d_period_sum - 1) * 1e6;
    return result;
}

} // namespace gr::linklab::radio
