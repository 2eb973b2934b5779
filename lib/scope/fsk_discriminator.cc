// SPDX-License-Identifier: GPL-3.0-or-later
#include "fsk_discriminator.h"

#include "alphabet.h"

#include <algorithm>
#include <numeric>

namespace gr::linklab::scope {

namespace {

constexpr int clock_block_symbols = 16;
constexpr int clock_reach_blocks = 10;
constexpr int clock_error_steps = 6; // of 0.1%, either way
constexpr float tone_step = 1.0f / 3;
constexpr int most_tones = 192;

std::vector<float> low_pass(double cutoff, int samples_per_symbol)
{
    const int reach = 3 * samples_per_symbol;
    std::vector<float> taps;
    for (int n = -reach; n <= reach; n++) {
        const double rad = two_pi * cutoff * n / samples_per_symbol;
        const double hamming = 0.54 + 0.46 * std::cos(two_pi / 2 * n / reach);
        taps.push_back(hamming * (n ? std::sin(rad) / rad : 1));
    }
    const float sum = std::accumulate(taps.begin(), taps.end(), 0.0f);
    for (float& tap : taps)
        tap /= sum;
    return taps;
}

//! Shorter by the taps' length less one.
std::vector<gr_complex> filtered(const std::vector<gr_complex>& input,
                                 const std::vector<float>& taps)
{
    const size_t last = taps.size() - 1;
    std::vector<gr_complex> output(input.size() - last);
    float* out = reinterpret_cast<float*>(output.data());
    const float* in = reinterpret_cast<const float*>(input.data());
    for (size_t tap = 0; tap <= last / 2; tap++) {
        const float weight = tap == last / 2 ? taps[tap] / 2 : taps[tap];
        const float *early = in + 2 * tap, *late = in + 2 * (last - tap);
        for (size_t n = 0; n < 2 * output.size(); n++)
            out[n] += weight * (early[n] + late[n]);
    }
    return output;
}

} // namespace

fsk_discriminator::fsk_discriminator(int order, double deviation, int samples_per_symbol)
    : d_sps(samples_per_symbol),
      d_deviation(deviation),
      d_tones_are_apart(deviation / (order - 1) > 0.6),
      d_narrow(low_pass(1.1 * deviation + 0.4, d_sps)),
      d_wide(low_pass(std::min(1.1 * deviation + 1.1, d_sps / 2.0), d_sps)),
      d_tone_reach(
          std::min<int>((1.15 * deviation + 0.45) / tone_step, most_tones / 2 - 1))
{
    for (int n = 0; n < d_sps; n++)
        for (int tone = -d_tone_reach; tone <= d_tone_reach; tone++)
            d_tones.push_back(phasor(-two_pi * tone * tone_step * n / d_sps));
}

double fsk_discriminator::noise_bandwidth() const
{
    return d_sps * std::inner_product(d_wide.begin(), d_wide.end(), d_wide.begin(), 0.0);
}

std::vector<fsk_reading> fsk_discriminator::read(const sample_history& history,
                                                 int64_t start,
                                                 int symbols,
                                                 double carrier) const
{
    const int count = symbols * d_sps, reach = d_wide.size() / 2;
    std::vector<gr_complex> mixed(count + 2 * reach);
    const std::complex<double> turn = std::polar(1.0, -two_pi * carrier / d_sps);
    std::complex<double> oscillator = 1;
    double energy = 0;
    for (size_t n = 0; n < mixed.size(); n++, oscillator *= turn) {
        mixed[n] = history[start - reach + int64_t(n)] * gr_complex(oscillator);
        energy += std::norm(mixed[n]);
    }
    if (!std::isnormal(float(energy)))
        return {};
    for (gr_complex& sample : mixed)
        sample *= float(std::sqrt(mixed.size() / energy));
    const auto narrow = filtered(mixed, d_narrow), wide = filtered(mixed, d_wide);

    std::vector<double> turns(count);
    for (int n = 1; n < count; n++)
        turns[n] = turns[n - 1] + std::arg(narrow[n] * std::conj(narrow[n - 1])) / two_pi;
    const auto turns_at = [&](double time) {
        const int whole = time;
        return turns[whole] + (time - whole) * (turns[whole + 1] - turns[whole]);
    };

    const auto [period, middles] = find_clock(narrow);
    std::vector<fsk_reading> readings;
    for (double time = 2 * period; time < count - 2 * period; time += period) {
        const size_t block = time / (clock_block_symbols * d_sps);
        time += std::remainder(middles[block] - time, period);
        fsk_reading reading{ start + time, period, 0, 0, 0, 0, {} };
        const int first = std::lrint(time - (d_sps - 1) / 2.0);
        read_tones(&wide[first], reading);
        for (int i = 0; i < 8; i++) {
            const double at = time + (i - 4) * period / 8;
            reading.trace[i] = turns_at(at + d_sps / 2.0) - turns_at(at - d_sps / 2.0);
        }
        // The phase gives the finer reading, but noise makes it slip by whole turns.
        if (!d_tones_are_apart) {
            const float near = d_deviation > 0.4 ? reading.frequency : 0;
            reading.frequency = near + std::remainder(reading.trace[4] - near, 1.0f);
        }
        reading.frequency += carrier;
        for (float& frequency : reading.trace)
            frequency += carrier;
        readings.push_back(reading);
    }
    return readings;
}

void fsk_discriminator::read_tones(const gr_complex* samples, fsk_reading& reading) const
{
    const int tones = 2 * d_tone_reach + 1;
    std::array<gr_complex, most_tones> sums;
    std::fill_n(sums.begin(), tones, 0);
    for (int n = 0; n < d_sps; n++) {
        for (int tone = 0; tone < tones; tone++)
            sums[tone] += samples[n] * d_tones[n * tones + tone];
        const float power = std::norm(samples[n]);
        reading.power += power / d_sps;
        reading.square_power += power * power / d_sps;
    }
    int best = 0;
    for (int tone = 1; tone < tones; tone++)
        if (std::norm(sums[tone]) > std::norm(sums[best]))
            best = tone;
    const auto height = [&](int tone) { return std::sqrt(std::norm(sums[tone])); };
    const bool is_inside = best > 0 && best + 1 < tones;
    const double finer =
        is_inside ? vertex(height(best - 1), height(best), height(best + 1)) : 0;
    reading.frequency = (best - d_tone_reach + finer) * tone_step;
    reading.energy = std::norm(sums[best]);
}

//! The mean frequency over a symbol's time is farthest from the carrier when it fits a
//! symbol.
fsk_discriminator::clock
fsk_discriminator::find_clock(const std::vector<gr_complex>& samples) const
{
    const int count = samples.size(), block_samples = clock_block_symbols * d_sps;
    const int lag = std::clamp<int>(0.2 * d_sps / d_deviation, 1, std::max(1, d_sps / 4));
    std::vector<double> swings(count + 1), sizes(count + 1);
    for (int n = 0; n < count; n++) {
        const gr_complex step = n < lag ? 0 : samples[n] * std::conj(samples[n - lag]);
        const float size = std::sqrt(std::norm(step)) + 1e-12f;
        swings[n + 1] = swings[n] + step.imag() / size;
        sizes[n + 1] = sizes[n] + size;
    }
    std::vector<gr_complex> clock_tone(d_sps), lines((count - 1) / block_samples + 1);
    for (int n = 0; n < d_sps; n++)
        clock_tone[n] = phasor(-two_pi * n / d_sps);
    for (int first = 0; first + 3 * d_sps <= count; first += d_sps) {
        // One weight for a whole period, lest the envelope's own ripple pull the clock.
        const double weight = std::min(sizes[first + d_sps] - sizes[first],
                                       sizes[first + 2 * d_sps] - sizes[first + d_sps]);
        gr_complex line = 0;
        for (int n = 0; n < d_sps; n++) {
            // Its change from one symbol to the next, as runs of one tone hold no clock.
            const double* sums = &swings[first + n];
            const float swing = sums[2 * d_sps] - 2 * sums[d_sps] + sums[0];
            line += swing * swing * clock_tone[n];
        }
        lines[first / block_samples] += float(weight) * line;
    }

    const int blocks = lines.size();
    const double delay = (d_sps - 1 - lag) / 2.0;
    clock best{ double(d_sps), std::vector<double>(blocks) };
    float strongest = 0;
    for (int step = -clock_error_steps; step <= clock_error_steps; step++) {
        const double error = 1e-3 * step;
        std::vector<gr_complex> turned(blocks), sums(blocks);
        for (int block = 0; block < blocks; block++)
            turned[block] = lines[block] *
                            phasor(-two_pi * error * (block + 0.5) * clock_block_symbols);
        float strength = 0;
        for (int block = 0; block < blocks; block++) {
            const int end = std::min(blocks, block + clock_reach_blocks);
            for (int other = std::max(0, block + 1 - clock_reach_blocks); other < end;
                 other++)
                sums[block] +=
                    turned[other] * float(clock_reach_blocks - std::abs(other - block));
            strength += std::norm(sums[block]);
        }
        if (!(strength > strongest))
            continue;
        strongest = strength;
        best.period = d_sps / (1 + error);
        for (int block = 0; block < blocks; block++)
            best.middles[block] = delay - std::arg(sums[block]) / two_pi * best.period;
    }
    return best;
}

} // namespace gr::linklab::scope
