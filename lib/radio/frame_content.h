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

inline cf32 sent_by(int antenna, const known_symbol& symbol)
{
    return antenna && symbol.path ? -symbol.value : symbol.value;
}

//! The header of the frame with so many before it. The numbers wrap round.
inline frame_header header_of(const frame_format& format, uint64_t index, uint32_t seed)
{
    return { uint32_t(index & frame_header::number_mask), uint32_t(format.mode), seed };
}

known_symbols preamble_symbols();

//! The preamble and the bursts: what is the same in every frame.
known_symbols fixed_symbols(const frame_format& format);

//! It ties a frame's end to its start, even if whole frames between them were dropped.
known_symbols trailer_symbols(const frame_format& format, uint32_t frame_number);

known_symbols header_scrambling();

//! The scrambling times QPSK that has two coded bits on each pair of uses.
known_symbols header_symbols(const frame_header& header);

/*!
 * The middle of OFDM's bursts, each place in a burst being a path of its own. The bursts
 * are alike but for a turn, so whatever the echoes, each place has one gain.
 */
known_symbols echo_proof_symbols(const frame_format& format);

void fill_payload(const frame_format& format,
                  const frame_header& header,
                  uint8_t* labels);

} // namespace gr::linklab::radio
