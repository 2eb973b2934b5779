// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sample_history.h"

namespace gr::linklab::scope {

//! Half a symbol apart, with as many on either side of the middle one. Empty for none.
using equalizer_taps = std::vector<gr_complex>;
constexpr int equalizer_reach = 16;

//! A root-raised-cosine filter and an equaliser, read at any time and around any carrier.
class receive_filter
{
public:
    static constexpr int reach = 8 * sps; //!< samples on either side
    static constexpr int margin =
        24 * sps; //!< further samples that are mixed down at once

    struct output {
        gr_complex value;
        gr_complex slope; //!< per sample
    };

    receive_filter(const sample_history& history, double rolloff);

    //! The phase is that of the carrier at `time`.
    output at(double time, double carrier_rad_per_sample);

    void set_equalizer(equalizer_taps taps);
    const equalizer_taps& equalizer() const { return d_equalizer; }
    const sample_history& history() const { return d_history; }

    //! The gain at a frequency in units of the symbol rate.
    double response(double frequency) const;

private:
    static constexpr int taps = 2 * reach;
    static constexpr int phases = 256;

    void mix_down(int64_t centre, double rad_per_sample);

    const sample_history& d_history;
    std::vector<float> d_taps, d_slope_taps; // a row for each fraction of a sample
    std::vector<gr_complex> d_mixed;         // the samples around d_centre
    std::vector<gr_complex> d_raw;           // the same, before the equaliser
    equalizer_taps d_equalizer;
    int64_t d_centre = INT32_MIN;
    double d_mixed_rad_per_sample = 0;
};

} // namespace gr::linklab::scope
