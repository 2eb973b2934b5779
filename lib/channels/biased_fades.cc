// SPDX-License-Identifier: GPL-3.0-or-later
#include "channels/biased_fades.h"

#include <cmath>

namespace gr::linklab {

biased_fades::biased_fades(const std::vector<float>& gains,
                           double decay,
                           const seed_keys& seed)
    : d_lots(seed.key(drawn_for::bias), 7), d_normals(seed.key(drawn_for::fading))
{
    constexpr std::pair<size_t, double> lots_and_strengths[] = {
        { 3, 1 }, { 2, 0.5 }, { 1, 0.25 }, { 1, 0.125 }, { 1, 0 }
    };
    for (const auto& [lots, strength] : lots_and_strengths) {
        tilt next{ lots / 8.0, strength * decay, 1, {} };
        for (const double gain : gains) {
            const double narrowing = 1 + next.decay * gain * gain;
            next.normaliser *= narrowing;
            next.amplitudes.push_back(gain / std::sqrt(narrowing));
        }
        d_tilt_of_lot.insert(d_tilt_of_lot.end(), lots, d_tilts.size());
        d_tilts.push_back(next);
    }
}

double biased_fades::draw(kernels::cf32* matrix)
{
    uint8_t lot;
    d_lots.fill(1, &lot);
    const auto& amplitudes = d_tilts[d_tilt_of_lot[lot]].amplitudes;
    d_normals.add(nullptr, 1, amplitudes.size(), matrix);
    double power = 0;
    for (size_t entry = 0; entry < amplitudes.size(); entry++)
        power += std::norm(std::complex<double>(matrix[entry] *= amplitudes[entry]));

    double drawn_over_true = 0;
    for (const auto& each : d_tilts) {
        const double exponent = each.decay * power;
        if (exponent < 700) // beyond, exp() underflows slowly
            drawn_over_true += each.share * each.normaliser * std::exp(-exponent);
    }
    return 1 / drawn_over_true;
}

} // namespace gr::linklab
