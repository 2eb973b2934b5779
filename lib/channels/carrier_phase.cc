// SPDX-License-Identifier: GPL-3.0-or-later
#include "channels/carrier_phase.h"

#include "kernels/fading.h"
#include "support/arguments.h"

namespace gr::linklab {

void carrier_phase::tune(double cfo, double linewidth)
{
    d_step = std::llround(cfo * turn);
    d_noise_rms = std::sqrt(linewidth / (2 * M_PI)) * turn;
}

const kernels::cf32* carrier_phase::next(size_t n)
{
    if (d_phase == 0 && d_step == 0 && d_noise_rms == 0)
        return nullptr;
    d_noise.assign(n, 0);
    d_phases.resize(n);
    d_phasors.resize(n);
    if (d_noise_rms > 0)
        d_normals.add(nullptr, d_noise_rms, n, d_noise.data());
    for (size_t i = 0; i < n; i++) {
        d_phases[i] = static_cast<int32_t>(d_phase >> 24);
        d_phase += d_step + static_cast<int64_t>(d_noise[i]);
    }
    kernels::make_phasors(d_phases.data(), n, d_phasors.data());
    return d_phasors.data();
}

double checked_cfo(double cfo_hz, double sample_rate)
{
    return checked_number("cfo_hz", cfo_hz, -sample_rate / 2, sample_rate / 2) /
           sample_rate;
}

double checked_linewidth(double linewidth_hz, double sample_rate)
{
    return checked_number("linewidth_hz", linewidth_hz, 0, sample_rate) / sample_rate;
}

} // namespace gr::linklab
