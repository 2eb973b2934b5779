// SPDX-License-Identifier: GPL-3.0-or-later
#include "search.h"

#include <algorithm>
#include <volk/volk.h>

namespace gr::linklab::scope {

namespace {

constexpr int filters_per_symbol_rate = 8;
constexpr double searched_clock_error = 0.006;
constexpr float least_line_strength = 14; // noise passes in one window of a hundred or so

gr_complex cubic_at(const gr_complex* samples, float t)
{
    return samples[-1] * (-t * (t - 1) * (t - 2) / 6) +
           samples[0] * ((t + 1) * (t - 1) * (t - 2) / 2) +
           samples[1] * (-(t + 1) * t * (t - 2) / 2) +
           samples[2] * ((t + 1) * t * (t - 1) / 6);
}

//! Where the top of a parabola through three points lies, from the middle one.
double vertex(double left, double middle, double right)
{
    const double curve = left - 2 * middle + right;
    return curve < 0 ? std::clamp((left - right) / (2 * curve), -0.5, 0.5) : 0;
}

} // namespace

bool is_predictable(const std::vector<gr_complex>& symbols, float noise)
{
    // Burg's lattice: each stage takes out what one more past symbol predicts.
    auto forward = symbols, backward = symbols;
    float unexplained = 1;
    for (size_t stage = 1; stage <= 4; stage++) {
        gr_complex cross = 0;
        float power = 0;
        for (size_t k = stage; k < symbols.size(); k++) {
            cross += forward[k] * std::conj(backward[k - stage]);
            power += std::norm(forward[k]) + std::norm(backward[k - stage]);
        }
        if (!(power > 0))
            return true;
        const gr_complex reflection = 2.0f * cross / power;
        unexplained *= 1 - std::norm(reflection);
        for (size_t k = stage; k < symbols.size(); k++) {
            const gr_complex ahead = forward[k];
            forward[k] -= reflection * backward[k - stage];
            backward[k - stage] -= std::conj(reflection) * ahead;
        }
    }
    return (1 - unexplained) * (1 + noise) > 0.6f;
}

window_search::window_search(int symbols, const receive_filter& filter)
    : d_symbols(symbols),
      d_spectrum(samples()),
      d_line_spectrum(2 * symbols),
      d_filtered(samples())
{
    for (int bin = 0; bin < symbols; bin++)
        d_response.push_back(filter.response(double(bin) / symbols) / samples());
}

std::vector<lock> window_search::guesses(const sample_history& history,
                                         int64_t start,
                                         const std::vector<int>& orders)
{
    float energy = 0;
    for (int n = 0; n < samples(); n++)
        energy += std::norm(history[start + n]);
    if (!std::isnormal(energy))
        return {};
    const float level = std::sqrt(energy / samples());
    for (int n = 0; n < samples(); n++)
        d_spectrum.get_inbuf()[n] = history[start + n] / level;
    d_spectrum.execute();

    std::vector<lock> best(orders.size());
    std::vector<float> strengths(orders.size(), least_line_strength);
    for (int bin = -d_symbols / 2; bin <= d_symbols / 2;
         bin += d_symbols / filters_per_symbol_rate) {
        apply_filter(bin);
        const clock_line clock = find_clock();
        sample_symbols(clock);
        for (size_t i = 0; i < orders.size(); i++) {
            const carrier_line line = find_carrier(orders[i]);
            if (!(line.strength > strengths[i]))
                continue;
            lock guess = lock_at_best_symbol(orders[i], clock, line.rad_per_symbol);
            if (!(guess.amplitude > 0) || is_predictable(d_values, guess.noise))
                continue;
            const double filter_rad_per_sample = two_pi * bin / samples();
            guess.carrier.value += filter_rad_per_sample * guess.clock.value;
            guess.carrier.rate += filter_rad_per_sample * guess.clock.rate;
            guess.clock.value += start;
            guess.amplitude *= level;
            best[i] = guess;
            strengths[i] = line.strength;
        }
    }
    const auto is_empty = [](const lock& guess) { return guess.order == 0; };
    best.erase(std::remove_if(best.begin(), best.end(), is_empty), best.end());
    return best;
}

//! The output is also mixed down by the filter's centre.
void window_search::apply_filter(int centre_bin)
{
    const int wrap = samples() - 1;
    std::fill_n(d_filtered.get_inbuf(), samples(), 0);
    for (int bin = 1 - d_symbols; bin < d_symbols; bin++)
        d_filtered.get_inbuf()[bin & wrap] =
            d_spectrum.get_outbuf()[(centre_bin + bin) & wrap] *
            d_response[std::abs(bin)];
    d_filtered.execute();
}

window_search::clock_line window_search::find_clock()
{
    // The power at the nominal symbol rate, in blocks that are short beside any error.
    constexpr int block = 16;
    const gr_complex* y = d_filtered.get_outbuf();
    std::vector<gr_complex> sums(d_symbols / block);
    for (int k = 0; k < d_symbols; k++, y += sps)
        sums[k / block] += gr_complex(std::norm(y[0]) - std::norm(y[2]),
                                      std::norm(y[3]) - std::norm(y[1]));

    const double step = 0.125 / d_symbols;
    const int steps = searched_clock_error / step;
    gr_complex strongest = 0;
    double error = 0;
    for (int i = -steps; i <= steps; i++) {
        const gr_complex turn = phasor(-two_pi * i * step * block);
        gr_complex line = 0;
        for (auto sum = sums.rbegin(); sum != sums.rend(); ++sum)
            line = line * turn + *sum;
        if (std::norm(line) > std::norm(strongest)) {
            strongest = line;
            error = i * step;
        }
    }
    const double period = sps / (1 + error);
    const double turns = error * block / 2 - std::arg(strongest) / two_pi;
    return { (1 + turns - std::floor(turns)) * period, period };
}

void window_search::sample_symbols(const clock_line& clock)
{
    d_values.clear();
    for (double time = clock.first; time < samples() - 2; time += clock.period)
        d_values.push_back(
            cubic_at(d_filtered.get_outbuf() + int(time), time - int(time)));
}

window_search::carrier_line window_search::find_carrier(int order)
{
    // The phase is multiplied and the amplitude kept, so quiet gaps count for little.
    d_raised.resize(d_values.size());
    float energy = 0;
    for (size_t k = 0; k < d_values.size(); k++) {
        const float power = std::norm(d_values[k]) + 1e-12f;
        gr_complex unit = d_values[k] * d_values[k] / power;
        for (int multiple = 2; multiple < order; multiple *= 2)
            unit *= unit;
        d_raised[k] = unit * std::sqrt(power);
        energy += power;
    }
    const int bins = 2 * d_symbols;
    gr_complex* input = d_line_spectrum.get_inbuf();
    std::fill(std::copy(d_raised.begin(), d_raised.end(), input), input + bins, 0);
    d_line_spectrum.execute();

    gr_complex* lines = d_line_spectrum.get_outbuf();
    uint32_t peak = 0;
    volk_32fc_index_max_32u(&peak, lines, bins);
    const auto height = [&](int bin) { return std::abs(lines[bin & (bins - 1)]); };
    const double bin = peak + vertex(height(peak - 1), height(peak), height(peak + 1));
    return { std::norm(lines[peak]) / energy,
             two_pi * std::remainder(bin / bins, 1) / order };
}

//! A burst may fill only a part of the window, so start where the line is strongest.
lock window_search::lock_at_best_symbol(int order,
                                        const clock_line& clock,
                                        double rad_per_symbol) const
{
    const int span = std::max(32, d_symbols / 4);
    std::vector<gr_complex> totals(d_raised.size() + 1);
    for (size_t k = 0; k < d_raised.size(); k++)
        totals[k + 1] = totals[k] + d_raised[k] * phasor(-rad_per_symbol * order * k);
    const auto sum_from = [&](int first) { return totals[first + span] - totals[first]; };
    int first = 0;
    for (int k = 1; k + span < int(totals.size()); k++)
        if (std::norm(sum_from(k)) > std::norm(sum_from(first)))
            first = k;

    const double phase = std::arg(sum_from(first)) / order;
    float amplitude = 0, power = 0;
    for (int k = first; k < first + span; k++) {
        const gr_complex value = d_values[k] * phasor(-phase - rad_per_symbol * k);
        amplitude += (value * std::conj(nearest_point(value, order))).real() / span;
        power += std::norm(value) / span;
    }

    const int middle = first + span / 2;
    const double resolution = two_pi / (order * d_symbols);
    lock guess;
    guess.order = order;
    guess.amplitude = amplitude;
    guess.noise = std::max(power / (amplitude * amplitude) - 1, 0.01f);
    guess.clock = { clock.first + middle * clock.period, clock.period };
    guess.clock.set_deviations({ 0.05 * sps, 0.002 * sps, 0 });
    guess.carrier = { phase + rad_per_symbol * middle, rad_per_symbol };
    guess.carrier.set_deviations({ 0.3 / order,
                                   0.4 * resolution,
                                   std::clamp(2 * resolution / d_symbols, 1e-4, 3e-4) });
    return guess;
}

} // namespace gr::linklab::scope
