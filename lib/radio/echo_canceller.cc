// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/echo_canceller.h"

#include "kernels/fir.h"
#include "kernels/products.h"
#include <algorithm>

namespace gr::linklab::radio {
namespace {

constexpr int echo_reach = 4; // uses on either side of the main tap, on a single carrier
constexpr int pulse_tail = 5; // uses over which an echo between two taps spreads
constexpr int max_solver_steps = 40;
constexpr double solved_error = 0.02; // of the noise power

signal conjugated(signal values, cf32 factor = 1)
{
    for (auto& value : values)
        value = factor * std::conj(value);
    return values;
}

//! An empty sum takes the first values over, which saves filling and adding.
void accumulate(signal& sum, signal values)
{
    if (sum.empty())
        sum = std::move(values);
    else
        add_to(sum, values);
}

double real_product(const std::vector<signal>& a, const std::vector<signal>& b)
{
    double sum = 0;
    for (size_t t = 0; t < a.size(); t++)
        sum += kernels::inner_product(a[t].data(), b[t].data(), a[t].size()).real();
    return sum;
}

} // namespace

echo_canceller::echo_canceller(const frame_format& format, int rx, bool alamouti)
    : d_format(format),
      d_tx(format.tx),
      d_rx(rx),
      d_first_tap(-std::max(echo_reach, format.early_uses()) - pulse_tail),
      d_last_tap(std::max(echo_reach, format.prefix - format.early_uses()) + pulse_tail),
      d_margin((d_last_tap + 1) / 2 * 2), // even, like the start of Alamouti's pairs
      d_alamouti(alamouti && format.tx == 2),
      d_is_data(format.frame_uses() + 2 * d_margin),
      d_weights(rx)
{
    for (int segment = 0; segment < format.segments; segment++)
        std::fill_n(
            &d_is_data[d_margin + format.segment_start(segment)], format.segment_uses, 1);
}

void echo_canceller::start(const known_symbols& symbols)
{
    d_data = d_known = signals(d_tx, signal(d_is_data.size()));
    for (int t = 0; t < d_tx; t++)
        for (const auto& symbol : symbols)
            d_known[t][d_margin + symbol.position] = sent_by(t, symbol);
    d_known_uses = d_format.segment_start(0);
    d_paths.assign(d_rx * d_tx, {});
    d_others.clear();
    d_has_echoes = d_has_images = false;
}

void echo_canceller::update(const pilot_fit& fit)
{
    const auto head = fit.read(d_known_uses);
    d_has_echoes = d_has_images = false;
    for (int r = 0; r < d_rx; r++)
        sound(r, head[r], fit);
    if (!d_format.prefix && (d_has_echoes || d_has_images))
        solve(fit.read(d_format.frame_uses()));

    auto sent = d_known;
    for (int t = 0; t < d_tx; t++)
        add_to(sent[t], d_data[t]);
    const auto without_margins = [&](const signal& values) {
        return signal(values.begin() + d_margin, values.end() - d_margin);
    };
    d_others.assign(d_rx, {});
    for (int t = 0; t < d_tx; t++) {
        const signal mirrored = conjugated(sent[t]);
        for (int r = 0; r < d_rx; r++) {
            signal taps = path(r, t).taps;
            d_others[r].images.push_back(without_margins(filtered(mirrored, taps)));
            taps[-d_first_tap] = 0;
            accumulate(d_others[r].echoes, without_margins(filtered(sent[t], taps)));
        }
    }
}

void echo_canceller::sound(int antenna, signal received, const pilot_fit& fit)
{
    const auto& images = fit.faults(antenna).tx_images;
    for (int t = 0; t < d_tx && !d_others.empty(); t++)
        add_to(received, d_others[antenna].images[t], -images[t].value);

    // Only uses whose every tap falls on a known symbol. The main taps come first.
    std::vector<int> delays = { 0 };
    for (int delay = d_first_tap; delay <= d_last_tap; delay++)
        if (delay != 0)
            delays.push_back(delay);
    std::vector<const cf32*> columns;
    for (const int delay : delays)
        for (int t = 0; t < d_tx; t++)
            columns.push_back(&d_known[t][d_margin + d_last_tap - delay]);
    const auto found = fit_sparsely(&received[d_last_tap],
                                    columns,
                                    d_known_uses + d_first_tap - d_last_tap,
                                    { size_t(d_tx), 10, 3, 3e-5 });

    const bool flat = found.chosen <= size_t(d_tx);
    d_has_echoes |= !flat;
    d_weights[antenna] = 1 / std::min(found.noise_power, fit.noise_power(antenna));
    for (int t = 0; t < d_tx; t++) {
        measured_path path{ std::vector<sparse_term>(delays.size()),
                            {},
                            images[t].value };
        for (size_t i = 0; i < delays.size(); i++)
            path.terms[delays[i] - d_first_tap] = found.terms[i * d_tx + t];
        for (const auto& term : path.terms)
            path.taps.push_back(term.value);
        if (flat) // all known symbols say more than the first ones
            path.taps[-d_first_tap] =
                (fit.gain(antenna, 0) + fit.gain(antenna, d_tx - 1) * (t ? -1.f : 1.f)) /
                2.f;
        d_has_images |= path.image != cf32(0);
        d_paths[antenna * d_tx + t] = path;
    }
}

//! The margins of the result stay 0. Backwards is the adjoint: the filter matched to
//! `taps`.
signal
echo_canceller::filtered(const signal& in, const signal& taps, bool backwards) const
{
    signal out(in.size());
    const auto is_used = [](cf32 tap) { return tap != cf32(0); };
    const auto first = std::find_if(taps.begin(), taps.end(), is_used);
    const auto end = std::find_if(taps.rbegin(), taps.rend(), is_used).base();
    if (first >= end)
        return out;
    signal used(first, end);
    int offset = d_first_tap + int(first - taps.begin());
    if (backwards) {
        used = conjugated(used);
    } else {
        std::reverse(used.begin(), used.end());
        offset = -(offset + int(used.size()) - 1);
    }
    kernels::correlate_complex_taps(&in[d_margin + offset],
                                    used.data(),
                                    used.size(),
                                    d_format.frame_uses(),
                                    &out[d_margin]);
    return out;
}

echo_canceller::signals echo_canceller::through_channel(const signals& sent) const
{
    signals received(d_rx);
    for (int r = 0; r < d_rx; r++) {
        for (int t = 0; t < d_tx; t++) {
            signal with_image;
            if (path(r, t).image != cf32(0))
                add_to(with_image = conjugated(sent[t], path(r, t).image), sent[t]);
            accumulate(
                received[r],
                filtered(with_image.empty() ? sent[t] : with_image, path(r, t).taps));
        }
    }
    return received;
}

//! H' y / N0, from the data's uses alone, so that the pilots stay an independent check.
echo_canceller::signals echo_canceller::back_through_channel(signals received) const
{
    signals sent(d_tx);
    for (int r = 0; r < d_rx; r++) {
        for (size_t i = 0; i < d_is_data.size(); i++)
            received[r][i] *= d_weights[r] * d_is_data[i];
        for (int t = 0; t < d_tx; t++) {
            signal matched = filtered(received[r], path(r, t).taps, true);
            if (path(r, t).image != cf32(0))
                add_to(matched, conjugated(matched, path(r, t).image));
            accumulate(sent[t], std::move(matched));
        }
    }
    keep_data(sent);
    return sent;
}

//! The nearest values that the transmitter could send as data.
void echo_canceller::keep_data(signals& values) const
{
    for (auto& antenna : values)
        for (size_t i = 0; i < antenna.size(); i++)
            antenna[i] *= d_is_data[i];
    for (size_t i = 0; d_alamouti && i < d_is_data.size(); i += 2) {
        const cf32 first = (values[0][i] + std::conj(values[1][i + 1])) / 2.f;
        const cf32 second = (values[1][i] - std::conj(values[0][i + 1])) / 2.f;
        values[0][i] = first;
        values[1][i] = second;
        values[0][i + 1] = -std::conj(second);
        values[1][i + 1] = std::conj(first);
    }
}

//! Solves the equations as if each use had no neighbours.
echo_canceller::signals echo_canceller::preconditioned(const signals& gradient) const
{
    const auto gram = [&](int a, int b) {
        std::complex<double> sum = a == b;
        for (int r = 0; r < d_rx; r++)
            sum += d_weights[r] * kernels::inner_product(path(r, b).taps.data(),
                                                         path(r, a).taps.data(),
                                                         path(r, a).taps.size());
        return sum;
    };
    signals result = gradient;
    const auto scale = [&](int t, double factor) {
        kernels::multiply_constant(
            result[t].data(), float(factor), result[t].size(), result[t].data());
    };
    if (d_tx == 1 || d_alamouti) {
        for (int t = 0; t < d_tx; t++)
            scale(t, 2 / (gram(0, 0) + gram(d_tx - 1, d_tx - 1)).real());
        return result;
    }
    const double diagonal = (gram(0, 0) * gram(1, 1)).real();
    const double determinant =
        std::max(diagonal - std::norm(gram(0, 1)), 1e-5 * diagonal);
    for (int t = 0; t < 2; t++) {
        scale(t, gram(1 - t, 1 - t).real() / determinant);
        add_to(result[t], gradient[1 - t], cf32(-gram(t, 1 - t) / determinant));
    }
    return result;
}

//! Starts from the last solution. The conjugates make the equations linear over the reals
//! only.
void echo_canceller::solve(const std::vector<signal>& received)
{
    signals sent = d_known;
    for (int t = 0; t < d_tx; t++)
        add_to(sent[t], d_data[t]);
    signals misfit = through_channel(sent);
    for (int r = 0; r < d_rx; r++)
        for (size_t i = 0; i < received[r].size(); i++)
            misfit[r][d_margin + i] = received[r][i] - misfit[r][d_margin + i];
    signals gradient = back_through_channel(misfit);
    for (int t = 0; t < d_tx; t++)
        add_to(gradient[t], d_data[t], -1);

    signals direction;
    double last_error = INFINITY;
    for (int step = 0; step < max_solver_steps; step++) {
        signals next = preconditioned(gradient);
        const double error = real_product(gradient, next);
        if (!(error > solved_error * d_format.data_uses()))
            return;
        for (size_t t = 0; t < direction.size(); t++)
            add_to(next[t], direction[t], float(error / last_error));
        direction = std::move(next);
        last_error = error;

        signals change = back_through_channel(through_channel(direction));
        for (int t = 0; t < d_tx; t++)
            add_to(change[t], direction[t]);
        const float length = error / real_product(direction, change);
        if (!(length > 0 && std::isfinite(length)))
            return;
        for (int t = 0; t < d_tx; t++) {
            add_to(d_data[t], direction[t], length);
            add_to(gradient[t], change[t], -length);
        }
    }
}

known_symbols echo_canceller::clear_symbols(const known_symbols& symbols) const
{
    if (!d_has_echoes)
        return symbols;
    std::vector<float> tap_powers(d_last_tap - d_first_tap + 1); // over the noise power
    for (int r = 0; r < d_rx; r++)
        for (int t = 0; t < d_tx; t++)
            for (size_t tap = 0; tap < tap_powers.size(); tap++)
                tap_powers[tap] += d_weights[r] * std::norm(path(r, t).taps[tap]) / d_rx;
    const auto unknown_power = [&](int first_position) {
        float sum = 0;
        if (!d_format.prefix && first_position >= d_last_tap &&
            first_position + group_symbols - d_first_tap <= d_format.frame_uses())
            return sum;
        for (int position = first_position; position < first_position + group_symbols;
             position++)
            for (int delay = d_first_tap; delay <= d_last_tap; delay++)
                if (const int from = position - delay;
                    from < 0 || from >= d_format.frame_uses() ||
                    (d_format.prefix && d_is_data[d_margin + from]))
                    sum += tap_powers[delay - d_first_tap];
        return sum / group_symbols;
    };

    // However long the echoes, each burst keeps its best group.
    float least = INFINITY;
    const int burst = d_format.segment_start(0) + d_format.segment_uses;
    for (int i = 0; i < d_format.burst_uses; i += group_symbols)
        least = std::min(least, unknown_power(burst + i));
    known_symbols clear;
    for (auto group = symbols.begin(); group != symbols.end(); group += group_symbols)
        if (unknown_power(group->position) <= 0.3f + 1.5f * least)
            clear.insert(clear.end(), group, group + group_symbols);
    return clear.size() > frame_format::header_uses ? clear : symbols;
}

double echo_canceller::echo_power(int antenna) const
{
    double power = 0;
    for (int t = 0; t < d_tx; t++)
        for (int delay = d_first_tap; delay <= d_last_tap; delay++)
            power += delay ? std::norm(path(antenna, t).taps[delay - d_first_tap]) : 0;
    return power;
}

} // namespace gr::linklab::radio
