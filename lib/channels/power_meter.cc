// SPDX-License-Identifier: GPL-3.0-or-later
#include "channels/power_meter.h"

#include "kernels/elementwise.h"
#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::linklab {

void power_meter::add(const void* const* antennas, size_t samples)
{
    for (size_t done = 0; done < samples && !full();) {
        if (d_samples % run_samples == 0)
            d_run_energies.push_back(0);
        const size_t count =
            std::min(samples - done, run_samples - d_samples % run_samples);
        for (size_t antenna = 0; antenna < d_antennas; antenna++) {
            const auto* floats =
                static_cast<const float*>(antennas[antenna]) + done * d_floats_per_sample;
            d_run_energies.back() +=
                kernels::energy(floats, count * d_floats_per_sample) / d_antennas;
        }
        d_samples += count;
        done += count;
    }
}

double power_meter::mean() const
{
    return d_samples
               ? std::accumulate(d_run_energies.begin(), d_run_energies.end(), 0.0) /
                     d_samples
               : NAN;
}

double power_meter::standard_error() const
{
    constexpr size_t stretches = 16;
    const size_t runs = d_samples / run_samples / stretches;
    if (runs == 0)
        return INFINITY;
    const double overall = mean();
    double squares = 0;
    for (size_t stretch = 0; stretch < stretches; stretch++) {
        const auto first = d_run_energies.begin() + stretch * runs;
        squares += std::pow(
            std::accumulate(first, first + runs, 0.0) / (runs * run_samples) - overall,
            2);
    }
    return std::sqrt(squares / (stretches - 1) / stretches);
}

} // namespace gr::linklab
