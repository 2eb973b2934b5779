// SPDX-License-Identifier: GPL-3.0-or-later
#include "sample_history.h"

#include <algorithm>

namespace gr::linklab::scope {

namespace {
constexpr int64_t first_dc_samples = 1024 * sps;
constexpr int64_t dc_memory_samples = 8192 * sps;
} // namespace

sample_history::sample_history(double dc_frequency)
    : d_dc_in_band(std::abs(dc_frequency) < sps / 2),
      d_dc_rad_per_sample(two_pi * dc_frequency / sps)
{
}

void sample_history::append(const gr_complex* samples, size_t count)
{
    d_samples.insert(d_samples.end(), samples, samples + count);
    if (d_end > 0 || d_samples.size() >= first_dc_samples)
        remove_dc();
}

void sample_history::finish()
{
    remove_dc();
    d_finished = true;
}

void sample_history::forget_before(int64_t index)
{
    // By halves, so that each sample is moved about once.
    if (index - d_first > int64_t(d_samples.size() / 2) && index <= d_end) {
        d_samples.erase(d_samples.begin(), d_samples.begin() + (index - d_first));
        d_first = index;
    }
}

// A running mean. What it takes from the signal itself, the tracker puts back.
void sample_history::remove_dc()
{
    const int64_t stored = d_first + d_samples.size();
    if (!d_dc_in_band) {
        d_end = stored;
        return;
    }
    if (d_end == 0) {
        const int64_t count = std::min(stored, first_dc_samples);
        for (int64_t n = 0; n < count; n++)
            d_dc += d_samples[n] * std::conj(dc_tone(n)) / float(count);
    }
    const gr_complex turn = dc_tone(1);
    for (; d_end < stored; d_end++) {
        const gr_complex tone = d_tone = d_end % 64 ? d_tone * turn : dc_tone(d_end);
        gr_complex& sample = d_samples[d_end - d_first];
        sample -= d_dc * tone;
        if (d_end >= first_dc_samples)
            d_dc += sample * std::conj(tone) / float(std::min(d_end, dc_memory_samples));
    }
}

} // namespace gr::linklab::scope
