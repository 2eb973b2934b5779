// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstdint>

namespace gr::linklab {

//! A frame as one port sees it: data between other items, such as pilots and tails.
struct frame_shape {
    uint64_t data, lead = 0, tail = 0;

    uint64_t items() const { return lead + data + tail; }
};

/*!
 * Which output item gets the tag of an input item.
 *
 * A tag stays with its data. One on a frame's first item marks the frame, and stays on
 * the first item even if pilots come ahead of the data: a radio needs "tx_sob" there. One
 * on an item that is dropped moves to the nearest data of its frame.
 */
struct tag_route {
    frame_shape in, out;

    //! For an output that is sent as its frame begins, as a channel's state is. A tag
    //! from within the frame comes too late for it, and goes to the next.
    bool sent_early = false;

    //! Tags move back to a multiple of so many output items, such as an OFDM symbol.
    uint64_t grain = 1;

    uint64_t operator()(uint64_t offset) const
    {
        const uint64_t start = offset / in.items() * out.items();
        const uint64_t place = offset % in.items();
        if (place == 0)
            return start;
        if (sent_early)
            return start + out.items();
        const uint64_t datum = std::min(place - std::min(place, in.lead), in.data - 1);
        return start + out.lead + datum * out.data / in.data / grain * grain;
    }
};

} // namespace gr::linklab
