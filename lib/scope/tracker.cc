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
constexpr float worst_evidence = -5; // one spike of interference does not end a burst

constexpr float diagonal = M_SQRT1_2;
constexpr std::array<gr_complex, 8> circle = { { { 1, 0 },
                                                 { diagonal, diagonal },
                                                 { 0, 1 },
                                                 { -diagonal, diagonal },
                                                 { -1, 0 },
                                                 { -diagonal, -diagonal },
                                                 { 0, -1 },
                                                 { diagonal, -diagonal } } };

float dot(gr_complex a, gr_complex b)
{
    return a.real() * b.real() + a.imag() * b.imag();
}

struct soft_decision {
    gr_complex mean;  // of the points, each weighted by its probability
    float weight_sum; // of their likelihoods, over that of the nearest
};

soft_decision decide_softly(gr_complex value, gr_complex nearest, int order, float noise)
{
    soft_decision sum{ nearest, 1 };
    for (int i = 8 / order; i < 8; i += 8 / order) {
        const gr_complex point = nearest * circle[i];
        const float exponent = 2 * dot(value, point - nearest) / noise;
        if (exponent > -12) {
            const float weight = std::exp(exponent);
            sum.mean += weight * point;
            sum.weight_sum += weight;
        }
    }
    sum.mean /= sum.weight_sum;
    return sum;
}

float evidence_of(gr_complex value, gr_complex nearest, int order, float noise)
{
    // However clean the signal, a symbol that is safely decided still counts for it.
    noise = std::max(noise, 0.3f / order);
    const float share = decide_softly(value, nearest, order, noise).weight_sum / order;
    const float ratio = std::log(share * (1 + noise) / noise) -
                        std::norm(value - nearest) / noise +
                        std::norm(value) / (1 + noise);
    return std::max(worst_evidence, ratio);
}

float cosine_of_multiple(gr_complex value, int order)
{
    const float power = std::norm(value);
    float cosine = power > 0 ? 2 * value.real() * value.real() / power - 1 : 0;
    for (int multiple = 2; multiple < order; multiple *= 2)
        cosine = 2 * cosine * cosine - 1;
    return cosine;
}

} // namespace

gr_complex nearest_point(gr_complex value, int order)
{
    gr_complex nearest = 1;
    for (int i = 8 / order; i < 8; i += 8 / order)
        if (dot(value, circle[i]) > dot(value, nearest))
            nearest = circle[i];
    return nearest;
}

tracked_symbol track(lock& state, receive_filter& filter, const sample_history& history)
{
    const double carrier_rad_per_sample = state.carrier_rad_per_sample();
    const auto filtered = filter.at(state.time(), carrier_rad_per_sample);
    const gr_complex tone = history.dc_tone(state.time());
    const gr_complex carrier = phasor(state.carrier.value);
    const gr_complex to_unit = std::conj(carrier) / state.amplitude;
    const gr_complex value = (filtered.value - state.dc * tone) * to_unit;

    // The loops see no more than twice the amplitude, whatever interferes.
    const float limit = std::norm(value) > 4 ? 2 / std::abs(value) : 1;
    const gr_complex seen = value * limit;
    const gr_complex nearest = nearest_point(value, state.order);
    const gr_complex sent = decide_softly(seen, nearest, state.order, state.noise).mean;
    const float error_power = std::norm(value - nearest);
    const float doubt = 2 * dot(seen, nearest - sent);

    // Doubtful decisions flatten the detectors, about as they lower the mean coherence.
    const float mean_coherence = std::exp(-state.order * state.order * state.noise / 4);
    const float steepness = std::clamp(1.4f * mean_coherence, 0.2f, 1.0f);
    const float variance = std::max(state.noise / steepness, least_loop_noise) / 2;
    const float phase_error = (seen * std::conj(sent)).imag();
    state.carrier.correct(phase_error / steepness, variance);
    const float deviation = std::sqrt(state.noise * steepness / 2);
    state.carrier_agility.learn(phase_error / deviation);

    const trend clock_before = state.clock;
    // The slope towards the point that was sent leads to the pulse's peak, whatever the
    // data. The neighbours' share of it is jitter, so a clean signal has that taken out.
    const float cleanness = 0.95f / (1 + state.noise / clean_noise);
    const float lateness = dot(sent - cleanness * seen, filtered.slope * to_unit * limit);
    const float stiffness = peak_curvature - cleanness * mean_square_slope;
    state.clock.correct(std::clamp(lateness / stiffness, -1.0f * sps, 1.0f * sps),
                        variance / stiffness);
    state.clock.rate = std::copysign(std::clamp(std::abs(state.clock.rate),
                                                sps * (1 - most_clock_error),
                                                sps * (1 + most_clock_error)),
                                     clock_before.rate);
    // The carrier has turned on by the time of a later symbol.
    state.carrier.value += carrier_rad_per_sample * (state.time() - clock_before.value);
    state.carrier.rate += carrier_rad_per_sample * (state.clock.rate - clock_before.rate);
    state.carrier.value -= two_pi * std::rint(state.carrier.value / two_pi);

    const float evidence = evidence_of(value, nearest, state.order, state.noise);
    state.dc += dc_gain * state.amplitude * (seen - sent) * carrier * std::conj(tone);
    const float level_error = dot(seen, sent) - 1;
    state.amplitude *= 1 + amplitude_gain * state.level_agility.factor * level_error;
    state.level_agility.learn(level_error / std::sqrt(state.noise / 2));
    const float noise_power = std::min(error_power + doubt, 10 * state.noise + 0.02f);
    state.noise =
        std::clamp(state.noise + noise_gain * (noise_power - state.noise), 1e-6f, 2.f);

    const tracked_symbol symbol{ value,
                                 error_power,
                                 error_power + doubt,
                                 evidence,
                                 cosine_of_multiple(value, state.order) -
                                     std::max(0.06f, mean_coherence / 2),
                                 state };
    state.clock.advance(clock_wander);
    state.carrier.advance(carrier_wander, state.carrier_agility.factor);
    return symbol;
}

} // namespace gr::linklab::scope
