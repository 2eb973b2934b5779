// SPDX-License-Identifier: GPL-3.0-or-later
// What the blocks that make LLRs share.
#pragma once

#include "support/arguments.h"
#include "support/geometry.h"
#include <algorithm>
#include <atomic>

namespace gr::linklab {

//! Whether a demapper's method is "exact".
inline bool checked_exact(const char* name, const std::string& method)
{
    return checked_choice(name, method, { "exact", "max-log" }) == 0;
}

//! 1 / N0, and finite even without noise, so that LLRs are.
inline float precision_of(double noise_variance)
{
    return 1 / std::max(noise_variance, 1e-12);
}

//! N0 from an Eb/N0 that may change while the block runs.
class noise_level
{
public:
    //! A `bits_per_symbol` of 0 stands for `uncoded_bits`.
    noise_level(double ebn0_db, double bits_per_symbol, size_t uncoded_bits)
        : d_bits(bits_per_symbol == 0
                     ? uncoded_bits
                     : checked_number("bits_per_symbol", bits_per_symbol, 1e-6, 1e6))
    {
        set_ebn0_db(ebn0_db);
    }

    void set_ebn0_db(double ebn0_db)
    {
        d_variance = noise_variance_at(checked_level_db("ebn0_db", ebn0_db), d_bits);
    }

    double variance() const { return d_variance; }
    float precision() const { return precision_of(d_variance); }

private:
    const double d_bits;
    std::atomic<double> d_variance;
};

inline bool has_one_amplitude(const point_list& points)
{
    const double energy = mean_energy(points);
    return std::all_of(points.begin(), points.end(), [energy](gr_complex point) {
        return std::abs(std::norm(point) / energy - 1) < 1e-3;
    });
}

} // namespace gr::linklab
