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

void set_deviations(lock& guess, int window_symbols)
{
    const bool is_dense = guess.points.kind == alphabet::qam;
    const int order = is_dense ? guess.points.points / 2 : guess.points.points;
    const double resolution = two_pi / (guess.points.symmetry() * window_symbols);
    const double drift =
        std::clamp(2 * resolution / window_symbols, is_dense ? 1e-5 : 1e-4, 3e-4);
    guess.clock.set_deviations({ 0.05 * sps, (is_dense ? 0.0005 : 0.002) * sps, 0 });
    guess.carrier.set_deviations({ 0.3 / order, 0.4 * resolution, drift });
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
                                         const std::vector<alphabet>& alphabets)
{
    d_clocks.clear();
    float energy = 0;
    for (int n = 0; n < samples(); n++)
        energy += std::norm(history[start + n]);
    if (!std::isnormal(energy))
        return {};
    const float level = std::sqrt(energy / samples());
    d_start = start;
    d_level = level;
    for (int n = 0; n < samples(); n++)
        d_spectrum.get_inbuf()[n] = history[start + n] / level;
    d_spectrum.execute();

    std::vector<lock> best(alphabets.size());
    std::vector<float> strengths(alphabets.size(), least_line_strength);
    for (int bin = -d_symbols / 2; bin <= d_symbols / 2;
         bin += d_symbols / filters_per_symbol_rate) {
        apply_filter(bin);
        const auto keep = [&](size_t i, lock guess, float strength) {
            const double filter_rad_per_sample = two_pi * bin / samples();
            guess.carrier.value += filter_rad_per_sample * guess.clock.value;
            guess.carrier.rate += filter_rad_per_sample * guess.clock.rate;
            guess.clock.value += start;
            guess.amplitude *= level;
            best[i] = guess;
            strengths[i] = strength;
        };
        if (alphabets[0].kind == alphabet::offset) {
            if (const auto [guess, strength] = find_offset_lines();
                strength > strengths[0])
                keep(0, guess, strength);
            continue;
        }
        const clock_line clock = d_clocks.emplace_back(find_clock());
        sample_symbols(clock);
        for (size_t i = 0; i < alphabets.size(); i++) {
            const carrier_line line = find_carrier(alphabets[i]);
            if (!(line.strength > strengths[i]))
                continue;
            const lock guess =
                lock_at_best_symbol(alphabets[i], clock, line.rad_per_symbol);
            if (guess.amplitude > 0 && !is_predictable(d_values, guess.noise))
                keep(i, guess, line.strength);
        }
    }
    const auto is_empty = [](const lock& guess) { return guess.points.points == 0; };
    best.erase(std::remove_if(best.begin(), best.end(), is_empty), best.end());
    return best;
}

std::optional<lock> window_search::clock_alone() const
{
    const auto best = std::max_element(d_clocks.begin(),
                                       d_clocks.end(),
                                       [](auto& a, auto& b) { return a.size < b.size; });
    if (best == d_clocks.end() || !(best->strength > 8))
        return {};
    double place = best - d_clocks.begin();
    if (best != d_clocks.begin() && best + 1 != d_clocks.end())
        place += vertex(best[-1].size, best->size, best[1].size);
    lock first;
    first.clock = { d_start + best->first, best->period };
    first.carrier.rate =
        two_pi * (place / filters_per_symbol_rate - 0.5) * best->period / sps;
    first.amplitude = d_level;
    return first;
}

std::optional<lock> window_search::guess_from(std::vector<gr_complex> symbols,
                                              const lock& first)
{
    d_values = std::move(symbols);
    const carrier_line line = find_carrier(first.points);
    if (!(line.strength > least_line_strength))
        return {};
    lock guess = lock_at_best_symbol(
        first.points, { first.time(), first.clock.rate }, line.rad_per_symbol);
    guess.carrier.value += first.carrier.value +
                           first.carrier_rad_per_sample() * (guess.time() - first.time());
    guess.carrier.rate += first.carrier.rate;
    guess.amplitude *= first.amplitude;
    return guess.amplitude > 0 ? std::optional(guess) : std::nullopt;
}

//! Of A^2 exp(2j phase) cos(2 pi (t - delay) / period), in the filter's output squared.
std::pair<lock, float> window_search::find_offset_lines()
{
    const int bins = 2 * samples(), per_rate = bins / sps;
    if (!d_square_spectrum)
        d_square_spectrum.emplace(bins);
    gr_complex* input = d_square_spectrum->get_inbuf();
    float power = 0;
    for (int n = 0; n < bins; n++) {
        const gr_complex value = n < samples() ? d_filtered.get_outbuf()[n] : 0;
        input[n] = value * value;
        power += std::norm(value) / samples();
    }
    d_square_spectrum->execute();
    const auto line = [&](int bin) {
        return d_square_spectrum->get_outbuf()[bin & (bins - 1)];
    };

    // The noise falls steeply there, so the weaker line of a pair is what counts.
    const int reach = per_rate / filters_per_symbol_rate;
    const int slack = 2 * searched_clock_error * per_rate + 1;
    float strongest = 0, mean = 1e-30f;
    int upper = 0, lower = 0;
    for (int bin = per_rate - reach; bin <= per_rate + reach; bin++) {
        const float height = std::norm(line(bin));
        const int twin = bin - 2 * per_rate;
        mean += std::min(height, std::norm(line(twin + reach / 2 + 1))) / (2 * reach + 1);
        for (int other = twin - slack; other <= twin + slack && height > strongest;
             other++)
            if (std::min(height, std::norm(line(other))) > strongest) {
                strongest = std::min(height, std::norm(line(other)));
                upper = bin;
                lower = other;
            }
    }
    if (upper == lower)
        return {};

    const double middle = samples() / 2;
    const auto turns_per_sample = [&](int bin) {
        const auto height = [&](int step) { return std::abs(line(bin + step)); };
        return (bin + vertex(height(-1), height(0), height(1))) / bins;
    };
    const auto phase = [&](int bin) {
        return std::arg(line(bin)) + two_pi * bin * middle / bins;
    };
    const double period = 2 / (turns_per_sample(upper) - turns_per_sample(lower));
    const double delay_rad = std::remainder((phase(lower) - phase(upper)) / 2, two_pi);
    const double rad_per_sample =
        two_pi * (turns_per_sample(upper) + turns_per_sample(lower)) / 4;
    const double delay = delay_rad / two_pi * period;
    lock guess;
    guess.points = { 4, alphabet::offset };
    guess.amplitude = std::sqrt(power);
    guess.noise = 0.1f;
    guess.clock = { middle + delay, period };
    guess.carrier = { (phase(upper) + delay_rad) / 2 + rad_per_sample * delay,
                      rad_per_sample * period };
    set_deviations(guess, d_symbols);
    return { guess, strongest / mean };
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
    float by_chance = 1e-30f;
    for (const gr_complex sum : sums)
        by_chance += std::norm(sum);
    return { (1 + turns - std::floor(turns)) * period,
             period,
             std::abs(strongest),
             std::norm(strongest) / by_chance };
}

void window_search::sample_symbols(const clock_line& clock)
{
    d_values.clear();
    for (double time = clock.first; time < samples() - 2; time += clock.period)
        d_values.push_back(
            cubic_at(d_filtered.get_outbuf() + int(time), time - int(time)));
}

window_search::carrier_line window_search::find_carrier(alphabet points)
{
    const int order = points.symmetry();
    // The phase is multiplied and the amplitude kept, so quiet gaps count for little.
    // QAM's line comes from its corners, so those are weighted up. It has the other sign.
    d_raised.resize(d_values.size());
    float energy = 0;
    for (size_t k = 0; k < d_values.size(); k++) {
        const float power = std::norm(d_values[k]) + 1e-12f;
        gr_complex unit = d_values[k] * d_values[k] / power;
        for (int multiple = 2; multiple < order; multiple *= 2)
            unit *= unit;
        float weight = points.kind == alphabet::qam ? -power * power : std::sqrt(power);
        if (points.kind == alphabet::pi4 && k % 2)
            weight = -weight;
        d_raised[k] = unit * weight;
        energy += weight * weight;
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
lock window_search::lock_at_best_symbol(alphabet points,
                                        const clock_line& clock,
                                        double rad_per_symbol) const
{
    const int order = points.symmetry();
    const int span = std::max(points.kind == alphabet::qam ? 192 : 32, d_symbols / 4);
    std::vector<gr_complex> totals(d_raised.size() + 1);
    for (size_t k = 0; k < d_raised.size(); k++)
        totals[k + 1] = totals[k] + d_raised[k] * phasor(-rad_per_symbol * order * k);
    const auto sum_from = [&](int first) { return totals[first + span] - totals[first]; };
    int first = 0;
    for (int k = 1; k + span < int(totals.size()); k++)
        if (std::norm(sum_from(k)) > std::norm(sum_from(first)))
            first = k;

    const double phase = std::arg(sum_from(first)) / order;
    lock guess;
    guess.points = points;
    float amplitude = 0, power = 0;
    for (int k = first; k < first + span; k++) {
        guess.odd = k % 2;
        const gr_complex value =
            d_values[k] * phasor(-phase - rad_per_symbol * k) * guess.to_alphabet();
        amplitude += dot(value, points.nearest(value)) / span;
        power += std::norm(value) / span;
    }

    const int middle = first + span / 2;
    guess.odd = middle % 2;
    guess.amplitude = amplitude;
    guess.noise = std::max(power / (amplitude * amplitude) - 1, 0.01f);
    if (points.kind == alphabet::qam) {
        guess.amplitude = std::sqrt(power);
        guess.noise = 0.5f / points.points;
    }
    guess.clock = { clock.first + middle * clock.period, clock.period };
    guess.carrier = { phase + rad_per_symbol * middle, rad_per_symbol };
    set_deviations(guess, d_symbols);
    return guess;
}

} // namespace gr::linklab::scope
