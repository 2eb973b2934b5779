// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sample_history.h"

namespace gr::linklab::scope {

//! A root-raised-cosine filter that can be read at any time and around any carrier.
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

    //! The gain at a frequency in units of the symbol rate.
    double response(double frequency) const;

private:
    static constexpr int taps = 2 * reach;
    static constexpr int phases = 256;

    void mix_down(int64_t centre, double rad_per_sample);

    const sample_history& d_history;
    std::vector<float> d_taps, d_slope_taps; // a row for each fraction of a sample
    std::vector<gr_complex> d_mixed;         // the samples around d_centre
    int64_t d_centre = INT32_MIN;
    double d_mixed_rad_per_sample = 0;
};

} // namespace gr::linklab::scope
