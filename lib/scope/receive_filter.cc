// SPDX-License-Identifier: GPL-3.0-or-later
#include "receive_filter.h"

#include <array>
#include <gnuradio/linklab/rrc_taps.h>

namespace gr::linklab::scope {

namespace {

// Not VOLK's: in version 2.5 its AVX2 kernel crashes on addresses that are not aligned.
gr_complex weighted_sum(const gr_complex* samples, const float* weights, int count)
{
    std::array<gr_complex, 4> lanes{};
    for (int n = 0; n < count; n += lanes.size())
        for (size_t lane = 0; lane < lanes.size(); lane++)
            lanes[lane] += samples[n + lane] * weights[n + lane];
    return (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
}

} // namespace

receive_filter::receive_filter(const sample_history& history, double rolloff)
    : d_history(history),
      d_mixed(taps + 2 * margin + 1),
      d_raw(d_mixed.size() + equalizer_reach * sps)
{
    // Between these points the pulse is as good as straight.
    constexpr int fine = 64;
    const auto pulse = rrc_taps(sps * fine, rolloff, taps / sps + 2);
    const auto pulse_at = [&](double time) {
        const double position = pulse.size() / 2 + time * fine;
        const size_t below = position;
        const double between = position - below;
        return std::sqrt(fine) *
               (pulse[below] * (1 - between) + pulse[below + 1] * between);
    };
    for (int phase = 0; phase <= phases; phase++)
        for (int tap = 0; tap < taps; tap++) {
            const double time = tap - (reach - 1) - double(phase) / phases;
            d_taps.push_back(pulse_at(time));
            d_slope_taps.push_back((pulse_at(time - 0.125) - pulse_at(time + 0.125)) * 4);
        }
}

double receive_filter::response(double frequency) const
{
    double gain = 0;
    for (int tap = 0; tap < taps; tap++)
        gain += d_taps[tap] * std::cos(two_pi * frequency / sps * (tap - (reach - 1)));
    return gain;
}

receive_filter::output receive_filter::at(double time, double carrier_rad_per_sample)
{
    const int64_t whole = std::floor(time);
    if (std::abs(whole - d_centre) > margin ||
        std::abs(carrier_rad_per_sample - d_mixed_rad_per_sample) > 2e-3)
        mix_down(whole, carrier_rad_per_sample);

    const gr_complex* samples = &d_mixed[whole - d_centre + margin + 1];
    const size_t row = std::lrint((time - whole) * phases) * taps;
    const gr_complex carrier = phasor(d_mixed_rad_per_sample * (time - d_centre));
    return { weighted_sum(samples, &d_taps[row], taps) * carrier,
             weighted_sum(samples, &d_slope_taps[row], taps) * carrier };
}

void receive_filter::set_equalizer(equalizer_taps taps)
{
    if (taps != d_equalizer)
        d_centre = INT32_MIN;
    d_equalizer = std::move(taps);
}

void receive_filter::mix_down(int64_t centre, double rad_per_sample)
{
    d_centre = centre;
    d_mixed_rad_per_sample = rad_per_sample;
    auto& mixed = d_equalizer.empty() ? d_mixed : d_raw;
    const int before = mixed.size() / 2;
    gr_complex oscillator = phasor(rad_per_sample * before);
    const gr_complex turn = phasor(-rad_per_sample);
    for (size_t n = 0; n < mixed.size(); n++, oscillator *= turn)
        mixed[n] = d_history[centre - before + n] * oscillator;
    if (d_equalizer.empty())
        return;
    std::fill(d_mixed.begin(), d_mixed.end(), 0);
    for (size_t tap = 0; tap < d_equalizer.size(); tap++) {
        const gr_complex weight = d_equalizer[tap], *input = &d_raw[tap * sps / 2];
        for (size_t n = 0; n < d_mixed.size(); n++)
            d_mixed[n] += weight * input[n];
    }
}

} // namespace gr::linklab::scope
