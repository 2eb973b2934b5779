// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <fstream>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

using sample = std::complex<float>;

//! What a cheap receiver does to a signal.
struct faults {
    double gain = 1;
    double delay_samples = 0;
    double cfo_cycles_per_sample = 0;
    double clock_ratio = 1; //!< samples of the file per sample received
    double noise_rms = 0;
    double dc = 0;
    int bits = 8; //!< 0 for no quantisation
    std::vector<double> phases_rad;
};

//! A file of interleaved cf32 channels, as the receiver's converter sees it.
class air
{
public:
    air(const std::string& path, size_t channels, bool repeat, unsigned seed)
        : d_channels(channels), d_repeat(repeat), d_random(seed)
    {
        if (!path.empty()) {
            std::ifstream file(path, std::ios::binary | std::ios::ate);
            if (!file)
                throw std::runtime_error("cannot read " + path);
            d_samples.resize(file.tellg() / sizeof(sample));
            file.seekg(0).read(reinterpret_cast<char*>(d_samples.data()),
                               d_samples.size() * sizeof(sample));
        }
        // A Blackman-windowed sinc for each fraction of a sample.
        for (int step = 0; step <= steps; step++)
            for (int tap = 0; tap < taps; tap++) {
                const double x = M_PI * (tap - (taps / 2 - 1) - double(step) / steps);
                const double window =
                    0.42 + 0.5 * std::cos(2 * x / taps) + 0.08 * std::cos(4 * x / taps);
                d_taps.push_back(x == 0 ? 1 : window * std::sin(x) / x);
            }
    }

    bool ended(long long index, const faults& with) const
    {
        return !d_repeat && position(index, with) >= length() + taps;
    }

    sample receive(long long index, size_t channel, const faults& with)
    {
        const double turns = std::fmod(with.cfo_cycles_per_sample * index, 1.0);
        const double phase = 2 * M_PI * turns + with.phases_rad.at(channel);
        sample value = interpolate(position(index, with), channel % d_channels) *
                       std::polar<float>(with.gain, phase);
        if (with.noise_rms > 0)
            value += float(with.noise_rms * M_SQRT1_2) *
                     sample{ d_normal(d_random), d_normal(d_random) };
        value += std::polar<float>(with.dc, M_PI / 4);
        return { quantise(value.real(), with.bits), quantise(value.imag(), with.bits) };
    }

private:
    static constexpr int taps = 24, steps = 2048;

    long long length() const { return d_samples.size() / d_channels; }

    static double position(long long index, const faults& with)
    {
        return (index - with.delay_samples) * with.clock_ratio;
    }

    static float quantise(float value, int bits)
    {
        if (bits == 0)
            return value;
        const float levels = 1 << (bits - 1);
        return std::clamp(std::round(value * levels), -levels, levels - 1) / levels;
    }

    sample interpolate(double at, size_t channel) const
    {
        const long long whole = std::floor(at);
        const float* weights = &d_taps[std::lround((at - whole) * steps) * taps];
        sample sum = 0;
        for (int tap = 0; tap < taps; tap++) {
            long long row = whole + tap - (taps / 2 - 1);
            if (d_repeat && length() > 0 && row >= length())
                row %= length();
            if (row >= 0 && row < length())
                sum += weights[tap] * d_samples[row * d_channels + channel];
        }
        return sum;
    }

    size_t d_channels;
    bool d_repeat;
    std::vector<sample> d_samples;
    std::vector<float> d_taps;
    std::mt19937 d_random;
    std::normal_distribution<float> d_normal;
};
