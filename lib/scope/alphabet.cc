// SPDX-License-Identifier: GPL-3.0-or-later
#include "alphabet.h"

#include "sample_history.h"

#include <algorithm>
#include <array>

namespace gr::linklab::scope {

namespace {

constexpr float worst_evidence = -5; // one spike of interference does not end a burst
constexpr float least_exponent = -12;
constexpr float diagonal = M_SQRT1_2;
constexpr std::array<gr_complex, 8> circle = { { { 1, 0 },
                                                 { diagonal, diagonal },
                                                 { 0, 1 },
                                                 { -diagonal, diagonal },
                                                 { -1, 0 },
                                                 { -diagonal, -diagonal },
                                                 { 0, -1 },
                                                 { diagonal, -diagonal } } };

struct axis_decision {
    float mean, power, weight_sum;
};

//! Between the nearest level of one axis and the next nearest.
axis_decision decide_axis(float value, float nearest, float step, float top, float noise)
{
    const float other = nearest + std::copysign(step, value - nearest);
    const float exponent = (other - nearest) * (2 * value - other - nearest) / noise;
    const bool counts = exponent > least_exponent && std::abs(other) < top;
    const float weight = counts ? std::exp(exponent) : 0;
    return { (nearest + weight * other) / (1 + weight),
             (nearest * nearest + weight * other * other) / (1 + weight),
             1 + weight };
}

} // namespace

gr_complex alphabet::nearest(gr_complex value) const
{
    if (kind == qam) {
        const auto level = [&](float x) {
            const float half = levels() / 2;
            const float index = std::floor(x / (2 * half_step()));
            return (2 * std::clamp(index, -half, half - 1) + 1) * half_step();
        };
        return { level(value.real()), level(value.imag()) };
    }
    gr_complex best = 1;
    for (int i = 8 / points; i < 8; i += 8 / points)
        if (dot(value, circle[i]) > dot(value, best))
            best = circle[i];
    return best;
}

alphabet::soft_decision
alphabet::decide(gr_complex value, gr_complex nearest, float noise) const
{
    if (kind == qam) {
        const float step = 2 * half_step(), top = levels() * half_step();
        const auto i = decide_axis(value.real(), nearest.real(), step, top, noise);
        const auto q = decide_axis(value.imag(), nearest.imag(), step, top, noise);
        return { { i.mean, q.mean }, i.power + q.power, i.weight_sum * q.weight_sum };
    }
    soft_decision sum{ nearest, 1, 1 };
    for (int i = 8 / points; i < 8; i += 8 / points) {
        const gr_complex point = nearest * circle[i];
        const float exponent = 2 * dot(value, point - nearest) / noise;
        if (exponent > least_exponent) {
            const float weight = std::exp(exponent);
            sum.mean += weight * point;
            sum.weight_sum += weight;
        }
    }
    sum.mean /= sum.weight_sum;
    return sum;
}

float alphabet::evidence(gr_complex value, gr_complex nearest, float noise) const
{
    // However clean the signal, a symbol that is safely decided still counts for it.
    noise = std::max(noise, 0.3f / points);
    const float share = decide(value, nearest, noise).weight_sum / points;
    const float ratio = std::log(share * (1 + noise) / noise) -
                        std::norm(value - nearest) / noise +
                        std::norm(value) / (1 + noise);
    return std::max(worst_evidence, ratio);
}

float alphabet::coherence(gr_complex value) const
{
    if (kind == qam) {
        const float rad = two_pi / 2 / half_step();
        return -(std::cos(rad * value.real()) + std::cos(rad * value.imag())) / 2;
    }
    const float power = std::norm(value);
    float cosine = power > 0 ? 2 * value.real() * value.real() / power - 1 : 0;
    for (int multiple = 2; multiple < points; multiple *= 2)
        cosine = 2 * cosine * cosine - 1;
    return cosine;
}

float alphabet::mean_coherence(float noise) const
{
    const float rad = kind == qam ? two_pi / 2 / half_step() : points;
    return std::exp(-rad * rad * noise / 4);
}

} // namespace gr::linklab::scope
