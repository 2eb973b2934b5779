// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/sample_history.h"

namespace gr::linklab::radio {

//! Where a frame is, in time and in frequency.
struct frame_place {
    double start;   // the sample at the peak of its first pulse
    double period;  // samples per symbol
    double carrier; // cycles per sample

    double time_of(double position) const { return start + position * period; }
};

//! The matched filter, evaluated between samples and only where it is asked for.
class symbol_sampler
{
public:
    symbol_sampler(
        int antennas, int samples_per_symbol, double rolloff, int span, int frame_uses);

    //! The samples that load() reads. They end with the last pulse, so that a sender's
    //! last frame does not wait for more.
    int64_t first_needed(double start) const { return int64_t(start) - d_margin; }
    int64_t end_needed(const frame_place& place) const
    {
        return int64_t(place.time_of(d_frame_uses - 1)) + d_reach;
    }

    //! Takes the frame's samples, less their mean, and shifts them down by `carrier`.
    void load(const sample_history& history, const frame_place& guess, double carrier);

    cf32 value(int antenna, double time) const { return filter(d_pulse, antenna, time); }

    //! The derivative of value(), per symbol.
    cf32 slope(int antenna, double time) const { return filter(d_slope, antenna, time); }

    //! What load() has made of a constant: the shape of any DC that is left.
    cf32 dc_tone(double time) const;

    //! What load() has divided the antenna's power by.
    double power(int antenna) const { return d_powers[antenna]; }

    //! Minus the second derivative at the peak of both filters' pulse, in symbols.
    double curvature() const { return d_curvature; }

private:
    cf32 filter(const std::vector<float>& bank, int antenna, double time) const;

    const int d_frame_uses, d_phases, d_reach, d_taps, d_margin;
    std::vector<float> d_pulse, d_slope; // d_phases filters; each tap twice, for I and Q
    double d_curvature = 0;

    int64_t d_first = 0;
    std::vector<cf32> d_turns;
    std::vector<std::vector<cf32>> d_samples;
    std::vector<double> d_powers;
};

} // namespace gr::linklab::radio
