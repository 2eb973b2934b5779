// SPDX-License-Identifier: GPL-3.0-or-later
#include "tracker.h"

#include <algorithm>

namespace gr::linklab::scope {

namespace {

// How much each may change in a symbol, as variances. They set the loops' bandwidths.
constexpr trend::triple carrier_wander = { 2e-5, 2e-8, 3e-13 };
constexpr trend::triple clock_wander = { 1e-5, 2e-10, 0 };
constexpr float amplitude_gain = 1.0f / 64;
constexpr float noise_gain = 1.0f / 128;
constexpr float dc_gain = 1.0f / 256;

// A cleaner signal does not widen the loops further, as their jitter would add to the
// EVM.
constexpr float least_loop_noise = 0.04f;
// Of a raised-cosine pulse with a roll-off of 0.35, and near enough for the others.
constexpr float peak_curvature = 3.5f / (sps * sps);
constexpr float mean_square_slope = 1.9f / (sps * sps);
constexpr float clean_noise = 0.08f;
constexpr double most_clock_error = 0.02;
// What offset QPSK's other branch leaves of the phase detector's slope.
constexpr float offset_steepness = 0.85f;

} // namespace

receive_filter::output observe(const lock& state, receive_filter& filter, double symbols)
{
    const double later = symbols * std::abs(state.clock.rate),
                 time = state.time() + later;
    const double rad_per_sample = state.carrier_rad_per_sample();
    const auto filtered = filter.at(time, rad_per_sample);
    const gr_complex to_unit =
        phasor(-state.carrier.value - rad_per_sample * later) / state.amplitude;
    return { (filtered.value - state.dc * filter.history().dc_tone(time)) * to_unit,
             filtered.slope * to_unit };
}

symbol_sample sample_symbol(const lock& state, receive_filter& filter, double symbols)
{
    const auto i = observe(state, filter, symbols);
    const bool is_offset = state.points.kind == alphabet::offset;
    const auto q = is_offset ? observe(state, filter, symbols + 0.5) : i;
    const gr_complex turn = state.to_alphabet();
    return { gr_complex(i.value.real(), q.value.imag()) * turn,
             gr_complex(i.slope.real(), q.slope.imag()) * turn,
             gr_complex(i.value.imag(), -q.value.real()) * turn };
}

tracked_symbol track(lock& state, receive_filter& filter)
{
    const alphabet points = state.points;
    const double carrier_rad_per_sample = state.carrier_rad_per_sample();
    const auto [value, slope, swing] = sample_symbol(state, filter);
    const gr_complex to_dc =
        phasor(state.carrier.value) *
        std::conj(state.to_alphabet() * filter.history().dc_tone(state.time()));

    // The loops see no more than twice the amplitude, whatever interferes.
    const float limit = std::norm(value) > 4 ? 2 / std::abs(value) : 1;
    const gr_complex seen = value * limit;
    const gr_complex nearest = points.nearest(value);
    const auto decision = points.decide(seen, nearest, state.noise);
    const gr_complex sent = decision.mean;
    const float error_power = std::norm(value - nearest);
    const float doubt =
        2 * dot(seen, nearest - sent) + decision.power - std::norm(nearest);

    // Doubtful decisions flatten the detectors, about as they lower the mean coherence.
    const float mean_coherence = points.mean_coherence(state.noise);
    const float steepness = std::clamp(1.4f * mean_coherence, 0.2f, 1.0f);
    const float variance = std::max(state.noise / steepness, least_loop_noise) / 2;
    const float phase_error =
        points.kind == alphabet::offset
            ? dot(sent - 0.95f * seen, swing * limit) / offset_steepness
            : dot(sent, swing * limit);
    state.carrier.correct(phase_error / steepness, variance);
    const float deviation = std::sqrt(state.noise * steepness / 2);
    state.carrier_agility.learn(phase_error / deviation);

    const trend clock_before = state.clock;
    // The slope towards the point that was sent leads to the pulse's peak, whatever the
    // data. The neighbours' share of it is jitter, so a clean signal has that taken out.
    const float cleanness = 0.95f / (1 + state.noise / clean_noise);
    const float lateness = dot(sent - cleanness * seen, slope * limit);
    const float stiffness = peak_curvature - cleanness * mean_square_slope;
    state.clock.correct(std::clamp(lateness / stiffness, -1.0f * sps, 1.0f * sps),
                        variance / stiffness);
    state.clock_agility.learn(lateness /
                              std::sqrt(mean_square_slope * (state.noise + 0.005f)));
    state.clock.rate = std::copysign(std::clamp(std::abs(state.clock.rate),
                                                sps * (1 - most_clock_error),
                                                sps * (1 + most_clock_error)),
                                     clock_before.rate);
    // The carrier has turned on by the time of a later symbol.
    state.carrier.value += carrier_rad_per_sample * (state.time() - clock_before.value);
    state.carrier.rate += carrier_rad_per_sample * (state.clock.rate - clock_before.rate);
    state.carrier.value -= two_pi * std::rint(state.carrier.value / two_pi);

    const float evidence = points.evidence(value, nearest, state.noise);
    state.dc += dc_gain * state.amplitude * (seen - sent) * to_dc;
    const float level_error = dot(seen, sent) - decision.power;
    state.amplitude *= 1 + amplitude_gain * state.level_agility.factor * level_error;
    state.level_agility.learn(level_error / std::sqrt(state.noise / 2));
    const float noise_power = std::min(error_power + doubt, 10 * state.noise + 0.02f);
    state.noise =
        std::clamp(state.noise + noise_gain * (noise_power - state.noise), 1e-6f, 2.f);

    const tracked_symbol symbol{ value,
                                 error_power,
                                 error_power + doubt,
                                 evidence,
                                 points.coherence(value) -
                                     std::max(0.06f, mean_coherence / 2),
                                 state };
    state.odd = !state.odd;
    // A gap in the samples moves the clock's time, and leaves its rate.
    state.clock.advance(
        { clock_wander[0] * state.clock_agility.factor, clock_wander[1], 0 });
    state.carrier.advance(carrier_wander, state.carrier_agility.factor);
    return symbol;
}

} // namespace gr::linklab::scope
