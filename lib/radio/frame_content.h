// SPDX-License-Identifier: GPL-3.0-or-later
// What goes on the air. A change here makes old recordings unreadable.
#pragma once

#include "kernels/types.h"
#include "radio/frame_header.h"
#include <gnuradio/linklab/frame_format.h>

namespace gr::linklab::radio {

using kernels::cf32;

/*!
 * A channel use that both sides know. A second antenna sends `value` if the path is 0 and
 * its negative if it is 1, so the receiver sees one of two gains: the sum of the
 * antennas' channels or their difference. Every pair of uses has both.
 */
struct known_symbol {
    int position;
    cf32 value; // of magnitude 1
    int path;
};
using known_symbols = std::vector<known_symbol>;

//! Known symbols come in runs of a multiple of this.
constexpr int group_symbols = 4;

inline cf32 sent_by(int antenna, const known_symbol& symbol)
{
    return antenna && symbol.path ? -symbol.value : symbol.value;
}

//! The header of the slot with so many before it. The numbers wrap round between frames.
inline frame_header header_of(const frame_format& format, int64_t index, uint32_t seed)
{
    const int64_t numbers = (frame_header::number_mask + 1) / format.slots * format.slots;
    return { uint32_t((index % numbers + numbers) % numbers),
             uint32_t(format.mode),
             seed };
}

known_symbols preamble_symbols();

//! The preamble and the bursts: what is the same in every slot and every mode.
known_symbols fixed_symbols(const frame_format& format);

//! Where a slot has bits in the header's code. All but the first lie in the lead
//! segments.
enum class field { header, details, header_copy, details_copy };

//! Empty if the format is too short to have that field.
known_symbols scrambling_of(const frame_format& format, field which);

//! The scrambling times QPSK that has two coded bits on each pair of uses.
known_symbols coded_symbols(known_symbols scrambling, uint64_t bits);

//! All but the data, in order.
known_symbols all_known_symbols(const frame_format& format, const frame_header& header);

//! That of the frame whose first slot has this header.
void fill_payload(const frame_format& format,
                  const frame_header& header,
                  uint8_t* labels);

} // namespace gr::linklab::radio
