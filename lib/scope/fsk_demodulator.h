// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fsk_discriminator.h"
#include "report_builder.h"

#include <deque>

namespace gr::linklab::scope {

struct fsk_symbol {
    double time; //!< in samples
    float value;
    std::array<float, 8> eye;
};

//! Fits tones to the discriminator's readings, and keeps the symbols where they fit.
class fsk_demodulator
{
public:
    fsk_demodulator(int order,
                    double deviation,
                    int samples_per_symbol,
                    double dc_frequency);

    void add(const gr_complex* samples, size_t count);
    void finish();
    bool finished() const { return d_history.finished(); }

    // The results, for the caller to take.
    std::deque<fsk_symbol> symbols;
    report_builder reporter;

    static void write(const fsk_symbol& symbol, int index, gr_vector_void_star& outputs);

private:
    //! frequency = carrier + own * level + neighbours * (the levels before and after)
    struct tones {
        float carrier, own, neighbours;
        float error = 1; //!< rms, over half the distance between tones

        float deviation() const { return own + 2 * neighbours; }
    };
    struct window {
        const fsk_reading* readings;
        std::vector<bool> loud;
        float energy = 0;    //!< of the loud symbols
        float noise = 1;     //!< N0/Es
        bool steady = false; //!< its envelope is steadier than that of noise
    };

    void advance();
    void demodulate(const std::vector<fsk_reading>& readings, double end);
    window measure(const fsk_reading* readings, size_t count) const;
    tones fit(const window& part, tones guess) const;
    tones first_guess(const window& part) const;
    std::vector<float>
    levels(const fsk_reading* readings, size_t count, const tones& model) const;
    float nearest_level(float level) const;

    const int d_order, d_sps;
    const float d_nominal_deviation;
    sample_history d_history;
    const fsk_discriminator d_discriminator;
    int64_t d_done = 0; // samples
    tones d_tones;
    double d_last_time = -1e9; // of the last symbol that was put out
};

} // namespace gr::linklab::scope
