// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::linklab {

//! The mean power of the start of a signal, and how well that is known.
class power_meter
{
public:
    //! `floats_per_sample` is 2 for complex samples.
    power_meter(size_t antennas, size_t floats_per_sample)
        : d_antennas(antennas), d_floats_per_sample(floats_per_sample)
    {
    }

    void add(const void* const* antennas, size_t samples);
    bool full() const { return d_samples == max_samples; }

    //! NaN before any sample.
    double mean() const;

    //! From the scatter of long stretches, since a fading signal's samples are related.
    //! Infinite while there are too few.
    double standard_error() const;

private:
    static constexpr size_t max_samples = 1 << 20, run_samples = 32;

    const size_t d_antennas, d_floats_per_sample;
    size_t d_samples = 0;
    std::vector<double> d_run_energies;
};

} // namespace gr::linklab
