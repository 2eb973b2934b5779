// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sample_history.h"

#include <array>

namespace gr::linklab::scope {

//! Frequencies are in units of the nominal symbol rate.
struct fsk_reading {
    double time;   //!< of the symbol's middle, in samples
    double period; //!< in samples
    float frequency;
    float energy;               //!< at the strongest frequency
    float power, square_power;  //!< of the envelope, behind a wide filter
    std::array<float, 8> trace; //!< the frequency over the symbol's time
};

//! Finds the clock in a stretch of FSK, and reads each symbol's frequency. It keeps no
//! state.
class fsk_discriminator
{
public:
    fsk_discriminator(int order, double deviation, int samples_per_symbol);

    std::vector<fsk_reading>
    read(const sample_history& history, int64_t start, int symbols, double carrier) const;

    //! Of the wide filter, in symbol rates.
    double noise_bandwidth() const;

private:
    struct clock {
        double period;
        std::vector<double> middles; // one symbol's time in each block of symbols
    };

    clock find_clock(const std::vector<gr_complex>& samples) const;
    void read_tones(const gr_complex* samples, fsk_reading& reading) const;

    const int d_sps;
    const double d_deviation;
    const bool d_tones_are_apart;
    const std::vector<float> d_narrow, d_wide;
    int d_tone_reach;
    std::vector<gr_complex> d_tones; // for each sample of a symbol, a row of frequencies
};

} // namespace gr::linklab::scope
