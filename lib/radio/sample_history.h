// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/elementwise.h"
#include <vector>

namespace gr::linklab::radio {

using kernels::cf32;
using signal = std::vector<cf32>;

inline void add_to(signal& sum, const signal& values, cf32 factor = 1)
{
    if (factor != cf32(0))
        kernels::add_multiple(values.data(), factor, sum.size(), sum.data());
}

//! The recent samples of all antennas, addressed by their place in the stream.
class sample_history
{
public:
    explicit sample_history(int antennas) : d_samples(antennas) {}

    int antennas() const { return int(d_samples.size()); }
    int64_t end() const { return d_first + int64_t(d_samples[0].size()); }

    //! Samples that are not finite become 0.
    void append(const std::vector<const void*>& inputs, size_t count);
    void forget_before(int64_t index);

    struct level {
        double power = 0;
        cf32 mean = 0;
    };

    /*!
     * Copies samples without their mean and at a power of 1, with zeros for any that lie
     * outside the stream, and with I and Q `swapped` if asked. Returns the level that
     * they had.
     */
    level cut(int antenna, int64_t first, size_t count, bool swapped, cf32* out) const;

private:
    std::vector<std::vector<cf32>> d_samples;
    int64_t d_first = 0;
};

} // namespace gr::linklab::radio
