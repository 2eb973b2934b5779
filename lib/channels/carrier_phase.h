// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/random.h"
#include <vector>

namespace gr::linklab {

//! The phase of an oscillator. It is an integer, so it loses no precision in a long run.
class carrier_phase
{
public:
    explicit carrier_phase(uint64_t key) : d_normals(key) {}

    //! Both as a share of the sample rate.
    void tune(double cfo, double linewidth);

    //! exp(j phase) for the next n samples; null where that is 1 throughout.
    const kernels::cf32* next(size_t n);

private:
    static constexpr double turn = 0x1p56; // the top byte is room for large noise steps
    kernels::normal_stream d_normals;
    uint64_t d_phase = 0, d_step = 0;
    float d_noise_rms = 0;
    std::vector<float> d_noise;
    std::vector<int32_t> d_phases;
    std::vector<kernels::cf32> d_phasors;
};

double checked_cfo(double cfo_hz, double sample_rate);
double checked_linewidth(double linewidth_hz, double sample_rate);

} // namespace gr::linklab
