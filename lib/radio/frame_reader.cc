// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/frame_reader.h"

#include "kernels/elementwise.h"
#include <algorithm>
#include <cmath>

namespace gr::linklab::radio {
namespace {

constexpr double min_significance = 40;    // a header needs about three times this
constexpr double damage_significance = 28; // noise gets there in one frame of 10,000
constexpr double max_header_misfit = 0.6;  // over 5 sigma wherever a header can be read
constexpr double min_slip_samples = 0.4;
constexpr double max_clock_error = 2e-3;
constexpr double settled_symbols = 0.03;
constexpr int max_timing_rounds = 10;

//! Radians per symbol that may be left for after the matched filter.
constexpr double slow_turn = 1e-3;

//! A carrier that is a whole symbol rate off fits too, with the filter's edge alone: at
//! pi.
constexpr double max_band_centre = 2.5;

} // namespace

frame_reader::frame_reader(
    const frame_format& format, int rx, int samples_per_symbol, double rolloff, int span)
    : d_format(format),
      d_rx(rx),
      d_samples_per_symbol(samples_per_symbol),
      d_fixed_symbols(fixed_symbols(format)),
      d_echo_proof_symbols(format.prefix ? echo_proof_symbols(format) : known_symbols()),
      d_header_scrambling(header_scrambling()),
      d_sampler(rx, samples_per_symbol, rolloff, span, format.frame_uses()),
      d_fit(d_sampler, rx, format.frame_uses())
{
}

std::optional<received_frame> frame_reader::read(const sample_history& history,
                                                 const frame_place& guess)
{
    if (!lock(history, guess))
        return std::nullopt;
    const auto header = read_header();
    if (!header)
        return std::nullopt;

    received_frame frame{};
    if (int(header->mode) == d_format.mode) {
        if (!fit_whole_frame(*header))
            return std::nullopt;
        read_data(frame);
    }
    frame.header = *header;
    frame.place = d_place;
    frame.place.carrier += d_fit.frequency() / (2 * M_PI * d_place.period);
    return frame;
}

bool frame_reader::lock(const sample_history& history, const frame_place& guess)
{
    d_place = guess;
    d_sampler.load(history, guess, d_place.carrier);
    d_fit.observe(d_fixed_symbols, d_format.tx, d_place);
    d_fit.fit(d_fit.search_frequency());
    if (!(d_fit.significance() > min_significance) ||
        std::abs(d_fit.band_centre()) > max_band_centre)
        return false;

    for (int round = 0; round < max_timing_rounds; round++) {
        const double moved = correct_timing(false);
        double frequency = d_fit.frequency();
        if (!std::isfinite(moved + frequency))
            return false;
        if (std::abs(frequency) > slow_turn) {
            d_place.carrier += frequency / (2 * M_PI * d_place.period);
            d_sampler.load(history, guess, d_place.carrier);
            frequency = 0;
        } else if (moved < settled_symbols) {
            break;
        }
        d_fit.observe(d_fixed_symbols, d_format.tx, d_place);
        d_fit.fit(frequency);
    }
    d_fit.follow_phase();
    return true;
}

void frame_reader::refit(const known_symbols& symbols, int paths)
{
    d_fit.observe(symbols, paths, d_place);
    d_fit.fit(d_fit.frequency());
    d_fit.follow_phase();
}

//! One step of Gauss and Newton's method. Returns the most that a symbol has moved.
double frame_reader::correct_timing(bool rate_only)
{
    line_fit error(d_fit.timing_errors());
    if (rate_only)
        error.mean = 0;
    const double at_start = std::clamp(error.at(0), -0.5, 0.5);
    const double at_end = std::clamp(error.at(d_format.frame_uses()), -0.5, 0.5);
    d_place.start += at_start * d_place.period;
    d_place.period =
        std::clamp(d_place.period * (1 + (at_end - at_start) / d_format.frame_uses()),
                   d_samples_per_symbol * (1 - max_clock_error),
                   d_samples_per_symbol * (1 + max_clock_error));
    return std::max(std::abs(at_start), std::abs(at_end));
}

std::optional<frame_header> frame_reader::read_header()
{
    std::vector<std::vector<cf32>> received(d_rx);
    d_fit.read(d_format.preamble_uses, d_format.header_uses, received);

    std::vector<float> soft_bits(coded_header_bits);
    for (int r = 0; r < d_rx; r++) {
        const float weight = 1 / d_fit.noise_power(r);
        for (size_t i = 0; i < soft_bits.size(); i++) {
            const auto& symbol = d_header_scrambling[i];
            const cf32 gain = d_fit.gain(r, symbol.path % d_format.tx);
            const cf32 bits = weight * received[r][i] * std::conj(gain * symbol.value);
            soft_bits[i & ~1u] += bits.real();
            soft_bits[i | 1] += bits.imag();
        }
    }
    return decode_header(soft_bits);
}

/*!
 * The header took no part in the fit, so it shows up one that has gone astray among the
 * wrong symbols of a broken frame.
 */
bool frame_reader::predicts(const frame_header& header) const
{
    std::vector<std::vector<cf32>> received(d_rx);
    d_fit.read(d_format.preamble_uses, d_format.header_uses, received);
    const auto symbols = header_symbols(header);

    cf32 correlation = 0;
    float energy = 0;
    for (int r = 0; r < d_rx; r++) {
        const float weight = 1 / d_fit.noise_power(r);
        for (size_t i = 0; i < symbols.size(); i++) {
            const cf32 expected =
                d_fit.gain(r, symbols[i].path % d_format.tx) * symbols[i].value;
            correlation += weight * received[r][i] * std::conj(expected);
            energy += weight * std::norm(expected);
        }
    }
    return std::abs(correlation - energy) < max_header_misfit * energy;
}

//! Whether a few samples went missing: too few to take the pilots out of sight.
bool frame_reader::has_slipped() const
{
    const auto step = find_step(d_fit.timing_errors());
    return step.significance > damage_significance &&
           std::abs(step.size) * d_samples_per_symbol > min_slip_samples;
}

//! Returns whether the frame is whole.
bool frame_reader::fit_whole_frame(const frame_header& header)
{
    auto symbols = d_fixed_symbols;
    for (const auto& symbol : trailer_symbols(d_format, header.number))
        symbols.push_back(symbol);
    int paths = d_format.tx;
    refit(symbols, paths);
    if (find_dropout(d_fit.amplitudes()).significance > damage_significance ||
        !predicts(header))
        return false;

    // So far echoes counted as noise, which would be too much of it for OFDM.
    const bool with_echoes = d_format.prefix > 0;
    if (with_echoes) {
        symbols = d_echo_proof_symbols;
        paths = symbols.back().path + 1;
        refit(symbols, paths);
    }
    for (int round = 0; round < max_timing_rounds; round++) {
        if (has_slipped())
            return false;
        const double moved = correct_timing(with_echoes);
        // A step within the estimate's own noise is not worth another round.
        const bool settled = moved * moved * d_fit.significance() < 1;
        if (settled)
            break;
        refit(symbols, paths);
    }
    d_fit.follow_amplitude();
    return std::isfinite(d_place.start + d_place.period + d_fit.frequency());
}

void frame_reader::read_data(received_frame& frame) const
{
    frame.symbols.resize(d_rx);
    for (int r = 0; r < d_rx && !d_format.prefix; r++)
        for (int path = 0; path < d_format.tx; path++)
            frame.symbols[r].push_back(d_fit.gain(r, path));

    // OFDM's rows are taken early, to leave room for echoes ahead of the strongest one.
    for (int segment = 0; segment < d_format.segments; segment++)
        d_fit.read(d_format.segment_start(segment) - d_format.prefix / 4,
                   d_format.segment_uses,
                   frame.symbols);

    for (int r = 0; r < d_rx; r++) {
        auto& symbols = frame.symbols[r];
        const float scale = 1 / std::sqrt(d_fit.noise_power(r));
        kernels::multiply_constant(symbols.data(), scale, symbols.size(), symbols.data());
        frame.signal_powers.push_back(d_fit.signal_power(r) * d_sampler.power(r));
        frame.noise_powers.push_back(d_fit.noise_power(r) * d_sampler.power(r));
    }
}

} // namespace gr::linklab::radio
