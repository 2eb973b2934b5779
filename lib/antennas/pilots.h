// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/arguments.h"

namespace gr::linklab {

//! Rows of the DFT matrix, which are orthogonal, with a total power of 1.
inline std::complex<double>
pilot_value(size_t tx, size_t pilots, size_t antenna, size_t use)
{
    return std::polar(1 / std::sqrt(tx), -2 * M_PI * antenna * use / pilots);
}

//! What the inserter and the estimator agree on.
struct pilot_plan {
    pilot_plan(int tx_antennas, int pilot_uses, int coherence)
        : tx(checked_antennas("tx", tx_antennas)),
          pilots(checked_count("pilots", pilot_uses, 1, max_frame_items)),
          data(checked_count("coherence", coherence, 1, max_frame_items))
    {
        require(pilots >= tx,
                "pilots must be at least tx, to tell the transmit antennas apart");
        for (size_t antenna = 0; antenna < tx; antenna++)
            for (size_t use = 0; use < pilots; use++)
                d_rows.emplace_back(pilot_value(tx, pilots, antenna, use));
    }

    size_t uses() const { return pilots + data; }
    const gr_complex* row(size_t antenna) const { return &d_rows[antenna * pilots]; }

    const size_t tx, pilots, data;

private:
    std::vector<gr_complex> d_rows;
};

} // namespace gr::linklab
