// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/random.h"
#include "support/arguments.h"
#include <gnuradio/linklab/ofdm_layout.h>
#include <vector>

namespace gr::linklab {

//! The key of the tag that says where a payload ends.
constexpr char payload_tag[] = "payload_symbols";

//! Pseudo-random QPSK points, the same in every run. The first row of them is the
//! reference that a coherent receiver knows.
class reference_points
{
public:
    void fill(size_t count, kernels::cf32* out)
    {
        constexpr kernels::cf32 points[] = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } };
        for (size_t i = 0; i < count; i++)
            out[i] = points[kernels::split_mix(d_state) >> 62];
    }

private:
    uint64_t d_state = 0;
};

inline std::vector<kernels::cf32> known_reference_row(const ofdm_layout& layout)
{
    std::vector<kernels::cf32> row(layout.carriers());
    reference_points().fill(row.size(), row.data());
    return row;
}

//! The carriers of a whole frame, with its reference rows.
inline size_t frame_carriers(const ofdm_layout& layout)
{
    return layout.frame_symbols() + layout.reference_rows() * layout.carriers();
}

//! For the blocks of a single antenna.
inline const ofdm_layout& checked_plain(const ofdm_layout& layout)
{
    require(layout.reference_rows() == 1,
            "the layout must have one reference row for this block");
    return layout;
}

inline size_t checked_row_group(const ofdm_layout& layout, int row_group)
{
    require(layout.rows() % checked_count("row_group", row_group, 1, 8) == 0,
            "row_group must divide the layout's rows");
    return row_group;
}

} // namespace gr::linklab
