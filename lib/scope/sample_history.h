// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <gnuradio/gr_complex.h>
#include <vector>

namespace gr::linklab::scope {

constexpr int sps = 4; //!< samples per nominal symbol
constexpr double two_pi = 2 * M_PI;

inline gr_complex phasor(double phase_rad)
{
    const double turns = phase_rad / two_pi;
    return std::polar(1.0f, float(two_pi * (turns - std::rint(turns))));
}

//! Where the top of a parabola through three points lies, from the middle one.
inline double vertex(double left, double middle, double right)
{
    const double curve = left - 2 * middle + right;
    return curve < 0 ? std::clamp((left - right) / (2 * curve), -0.5, 0.5) : 0;
}

//! The recent input, by its index in the stream, with the DC spike taken out.
class sample_history
{
public:
    explicit sample_history(double dc_frequency);

    void append(const gr_complex* samples, size_t count);
    void finish();
    void forget_before(int64_t index);

    bool finished() const { return d_finished; }
    int64_t end() const { return d_end; }

    //! Zero outside of what is kept.
    gr_complex operator[](int64_t index) const
    {
        return index >= d_first && index < d_end ? d_samples[index - d_first] : 0;
    }

    //! The spike's waveform at a time in samples; zero if it is out of the band.
    gr_complex dc_tone(double time) const
    {
        return d_dc_in_band ? phasor(d_dc_rad_per_sample * time) : 0;
    }

private:
    void remove_dc();

    const bool d_dc_in_band;
    const double d_dc_rad_per_sample;
    gr_complex d_dc = 0, d_tone = 1;
    std::vector<gr_complex> d_samples;
    int64_t d_first = 0, d_end = 0;
    bool d_finished = false;
};

} // namespace gr::linklab::scope
