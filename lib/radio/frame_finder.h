// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/frame_reader.h"
#include "radio/preamble_search.h"

namespace gr::linklab::radio {

/*!
 * Walks through the stream frame by frame. It expects each frame where the last one
 * ended, and searches from there on if it is not.
 */
class frame_finder
{
public:
    frame_finder(const frame_format& format,
                 int rx,
                 int samples_per_symbol,
                 double rolloff,
                 int span,
                 double max_carrier_offset);

    void append(const std::vector<const void*>& inputs, size_t count)
    {
        d_history.append(inputs, count);
    }

    //! No more samples will come.
    void end_stream() { d_ended = true; }
    //! What comes next is taken as after a hole in the stream.
    void resume_stream() { d_ended = false; }

    //! Whether step() has the samples that it needs.
    bool can_step() const;

    //! Tries one frame or searches one block.
    std::optional<received_frame> step();

    int64_t samples() const { return d_history.end(); }
    bool locked() const;

private:
    std::optional<received_frame> try_guess();

    const int d_frame_uses, d_samples_per_symbol;
    sample_history d_history;
    preamble_search d_search;
    frame_reader d_reader;

    std::optional<frame_place> d_guess;
    int64_t d_search_start = 0; // where to search, now or if the guess fails
    std::optional<double> d_last_frame_end;
    bool d_ended = false;
};

} // namespace gr::linklab::radio
