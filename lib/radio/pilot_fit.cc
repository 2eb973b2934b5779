// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/pilot_fit.h"

#include <algorithm>
#include <cmath>

namespace gr::linklab::radio {
namespace {

constexpr size_t group_symbols = 4;
constexpr double wide_wander = 0.7; // radians
constexpr double min_power = 1e-9;  // the samples' is 1; a dead antenna gives no infinity

//! Three bins or more to the width of the carrier's peak.
int periodogram_size(int frame_uses)
{
    int size = 1;
    while (size * group_symbols < 3u * frame_uses)
        size *= 2;
    return size;
}

//! An estimate, shrunk to 0 unless it stands out of its own noise.
cf32 if_clear(cf32 estimate, double variance)
{
    return estimate *
           float(std::max(0.0, 1 - 2 * variance / (std::norm(estimate) + 1e-30)));
}

} // namespace

pilot_fit::pilot_fit(const symbol_sampler& sampler, int antennas, int frame_uses)
    : d_sampler(sampler), d_fft(periodogram_size(frame_uses)), d_antennas(antennas)
{
}

void pilot_fit::observe(const known_symbols& symbols, int paths, const frame_place& place)
{
    d_symbols = symbols;
    d_paths = paths;
    d_place = place;
    d_dc_tones.clear();
    for (auto& symbol : d_symbols) {
        symbol.path %= paths;
        d_dc_tones.push_back(d_sampler.dc_tone(place.time_of(symbol.position)));
    }
    for (size_t r = 0; r < d_antennas.size(); r++) {
        auto& antenna = d_antennas[r];
        antenna.values.clear();
        antenna.slopes.clear();
        for (const auto& symbol : symbols) {
            antenna.values.push_back(d_sampler.value(r, place.time_of(symbol.position)));
            antenna.slopes.push_back(d_sampler.slope(r, place.time_of(symbol.position)));
        }
        antenna.clean.resize(symbols.size());
    }
}

double pilot_fit::search_frequency()
{
    const int size = d_fft.inbuf_length(), reach = size * group_symbols / 64;
    std::vector<float> powers(2 * reach + 1);
    for (const auto& antenna : d_antennas) {
        for (int path = 0; path < d_paths; path++) {
            cf32* groups = d_fft.get_inbuf();
            std::fill_n(groups, size, 0);
            for (size_t i = 0; i < d_symbols.size(); i++)
                if (d_symbols[i].path == path)
                    groups[d_symbols[i].position / group_symbols] +=
                        antenna.values[i] * std::conj(d_symbols[i].value);
            d_fft.execute();
            for (int bin = -reach; bin <= reach; bin++)
                powers[bin + reach] += std::norm(d_fft.get_outbuf()[(bin + size) % size]);
        }
    }
    const auto peak = std::max_element(powers.begin(), powers.end()) - powers.begin();
    return 2 * M_PI * (peak - reach) / (size * group_symbols);
}

void pilot_fit::fit(double radians_per_symbol)
{
    d_frequency = radians_per_symbol;
    d_walk_parameters = 0;
    d_groups.clear();
    for (size_t i = 0; i < d_symbols.size(); i += group_symbols)
        d_groups.push_back(
            { d_symbols[i].position + (group_symbols - 1) / 2.0, 0, 1, 1 });
    for (auto& antenna : d_antennas)
        antenna.dc = antenna.leak = 0;
    set_corrections();
    fit_tones();

    d_frequency += line_fit(phase_errors()).slope;
    set_corrections();
    fit_tones();
}

void pilot_fit::follow_phase()
{
    // A phase error is measured by its sine, so a wide wander takes more than one round.
    for (double change = INFINITY, round = 0; change > 0.1 && round < 5; round++) {
        auto phases = phase_errors();
        for (size_t g = 0; g < d_groups.size(); g++)
            phases[g].value += d_groups[g].wander;
        const auto walk = smooth_random_walk(phases);
        if (walk.values.empty())
            return;
        change = 0;
        for (size_t g = 0; g < d_groups.size(); g++) {
            change = std::max(change, std::abs(walk.values[g] - d_groups[g].wander));
            d_groups[g].wander = walk.values[g];
        }
        if (round == 0 && change > wide_wander)
            unwrap_wander();
        d_walk_parameters = walk.parameters;
        set_corrections();
        fit_tones();
    }
}

//! A rough wander from a first-order loop, which counts whole turns as a sine cannot.
void pilot_fit::unwrap_wander()
{
    constexpr double loop_gain = 0.4;
    const auto sums = group_sums();
    double phase = std::arg(sums[0].correlation + sums[1].correlation);
    for (size_t g = 0; g < sums.size(); g++) {
        phase += loop_gain * std::arg(sums[g].correlation * std::polar(1.0, -phase));
        d_groups[g].wander = phase;
    }
}

void pilot_fit::follow_amplitude()
{
    // These have the right weights, which a change of level leaves alone.
    auto levels = phase_errors();
    const auto measured = amplitudes();
    for (size_t g = 0; g < d_groups.size(); g++)
        levels[g].value = measured[g].value;
    const auto walk = smooth_random_walk(levels);
    if (walk.values.empty())
        return;
    for (size_t g = 0; g < d_groups.size(); g++)
        d_groups[g].amplitude = std::max(walk.values[g], 0.25);
    d_walk_parameters += walk.parameters;
    set_corrections();
    fit_tones();
}

void pilot_fit::set_corrections()
{
    for (auto& group : d_groups)
        group.correction =
            std::polar(float(1 / group.amplitude),
                       float(-d_frequency * group.position - group.wander));
    fit_gains();
}

void pilot_fit::fit_gains()
{
    const size_t n = d_symbols.size();
    const double per_path = double(n) / d_paths;
    // Frequency, delay and clock rate are three real numbers; each is half a complex one.
    const double free_values =
        n - d_paths - (3 + d_walk_parameters) / 2 / d_antennas.size();
    for (auto& antenna : d_antennas) {
        antenna.gains.assign(d_paths, 0);
        for (size_t i = 0; i < n; i++) {
            antenna.clean[i] = (antenna.values[i] - antenna.dc * d_dc_tones[i]) *
                                   d_groups[i / group_symbols].correction -
                               antenna.leak;
            antenna.gains[d_symbols[i].path] +=
                antenna.clean[i] * std::conj(d_symbols[i].value);
        }
        double signal = 0, residual = 0;
        for (auto& gain : antenna.gains) {
            gain /= per_path;
            signal += std::norm(gain) / d_paths;
        }
        for (size_t i = 0; i < n; i++)
            residual += std::norm(antenna.clean[i] -
                                  antenna.gains[d_symbols[i].path] * d_symbols[i].value);
        antenna.noise_power = std::max(residual / free_values, min_power);
        antenna.signal_power = std::max(signal - antenna.noise_power / per_path, 0.0);
    }
}

// Taking out a frame's mean takes a little of the signal too, enough to harm 256QAM. The
// residual of the known symbols shows how much, and any carrier that the transmitter
// leaks.
void pilot_fit::fit_tones()
{
    const size_t n = d_symbols.size();
    for (auto& antenna : d_antennas) {
        cf32 dc_sum = 0, leak_sum = 0, overlap = 0;
        for (size_t i = 0; i < n; i++) {
            const cf32 tone = d_dc_tones[i] * d_groups[i / group_symbols].correction;
            const cf32 residual = antenna.clean[i] + antenna.dc * tone + antenna.leak -
                                  antenna.gains[d_symbols[i].path] * d_symbols[i].value;
            dc_sum += residual * std::conj(tone);
            leak_sum += residual;
            overlap += tone;
        }
        const double variance = antenna.noise_power / n;
        antenna.dc =
            if_clear((dc_sum - antenna.leak * std::conj(overlap)) / float(n), variance);
        antenna.leak = if_clear((leak_sum - antenna.dc * overlap) / float(n), variance);
    }
    fit_gains();
}

std::vector<pilot_fit::group_sum> pilot_fit::group_sums() const
{
    std::vector<group_sum> sums(d_groups.size());
    for (const auto& antenna : d_antennas) {
        const double weight = 1 / antenna.noise_power;
        for (size_t i = 0; i < d_symbols.size(); i++) {
            const std::complex<double> received = antenna.clean[i];
            const std::complex<double> expected =
                antenna.gains[d_symbols[i].path] * d_symbols[i].value;
            auto& sum = sums[i / group_symbols];
            sum.correlation += weight * received * std::conj(expected);
            sum.expected += weight * std::norm(expected);
            sum.received += weight * std::norm(received);
        }
    }
    for (auto& sum : sums)
        sum.expected += min_power;
    return sums;
}

series pilot_fit::phase_errors() const
{
    const auto sums = group_sums();
    // The noise powers include the carrier's wander. Within a group there is none.
    double noise = 0;
    for (const auto& sum : sums)
        noise += sum.received - std::norm(sum.correlation) / sum.expected;
    noise =
        std::max(noise / (d_symbols.size() * d_antennas.size() - sums.size()), min_power);

    series errors;
    for (size_t g = 0; g < sums.size(); g++)
        errors.push_back({ d_groups[g].position,
                           sums[g].correlation.imag() / sums[g].expected,
                           2 * sums[g].expected / noise });
    return errors;
}

series pilot_fit::amplitudes() const
{
    const auto sums = group_sums();
    series levels;
    for (size_t g = 0; g < sums.size(); g++)
        levels.push_back({ d_groups[g].position,
                           sums[g].correlation.real() / sums[g].expected,
                           2 * sums[g].expected });
    return levels;
}

// In a clean signal the residual is the timing error times the slope, whatever the
// unknown neighbours are. In noise the slope is better compared with the known symbol
// alone. The signal's share of the power blends the two.
series pilot_fit::timing_errors() const
{
    series errors;
    for (const auto& group : d_groups)
        errors.push_back({ group.position, 0, min_power });
    for (const auto& antenna : d_antennas) {
        const float share =
            antenna.signal_power / (antenna.signal_power + antenna.noise_power);
        const double noisy_steepness =
            (1 - share) * d_sampler.curvature() * antenna.signal_power;
        const double weight = 2 / antenna.noise_power;
        for (size_t i = 0; i < d_symbols.size(); i++) {
            const cf32 slope = antenna.slopes[i] * d_groups[i / group_symbols].correction;
            const cf32 expected = antenna.gains[d_symbols[i].path] * d_symbols[i].value;
            auto& error = errors[i / group_symbols];
            error.value += weight * std::real(std::conj(slope) *
                                              (expected - share * antenna.clean[i]));
            error.weight += weight * (share * share * std::norm(slope) + noisy_steepness);
        }
    }
    for (auto& error : errors)
        error.value /= error.weight;
    return errors;
}

double pilot_fit::band_centre() const
{
    double turning = 0, energy = min_power;
    for (const auto& antenna : d_antennas) {
        for (size_t i = 0; i < d_symbols.size(); i++) {
            const cf32 slope = antenna.slopes[i] * d_groups[i / group_symbols].correction;
            const cf32 expected = antenna.gains[d_symbols[i].path] * d_symbols[i].value;
            turning += std::imag(slope * std::conj(expected)) / antenna.noise_power;
            energy += std::norm(expected) / antenna.noise_power;
        }
    }
    return turning / energy;
}

double pilot_fit::significance() const
{
    double ratio = 0;
    for (const auto& antenna : d_antennas)
        ratio += antenna.signal_power / antenna.noise_power;
    return ratio * d_symbols.size();
}

void pilot_fit::read(int first_position,
                     int count,
                     std::vector<std::vector<cf32>>& out) const
{
    auto after =
        std::partition_point(d_groups.begin() + 1, d_groups.end() - 1, [&](auto& group) {
            return group.position < first_position;
        });
    for (int position = first_position; position < first_position + count; position++) {
        if (position > after->position && after + 1 != d_groups.end())
            ++after;
        const auto before = after - 1;
        const double part = std::clamp((position - before->position) /
                                           (after->position - before->position),
                                       0.0,
                                       1.0);
        const double wander = before->wander + part * (after->wander - before->wander);
        const double amplitude =
            before->amplitude + part * (after->amplitude - before->amplitude);
        const cf32 correction =
            std::polar(float(1 / amplitude), float(-d_frequency * position - wander));

        const double time = d_place.time_of(position);
        const cf32 tone = d_sampler.dc_tone(time);
        for (size_t r = 0; r < d_antennas.size(); r++)
            out[r].push_back((d_sampler.value(r, time) - d_antennas[r].dc * tone) *
                                 correction -
                             d_antennas[r].leak);
    }
}

} // namespace gr::linklab::radio
