// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/frame_reader.h"
#include "radio/preamble_search.h"

namespace gr::linklab::radio {

/*!
 * Walks through the stream frame by frame. It expects each frame where the last one
 * ended, and searches from there on if it is not. The search misses most preambles of a
 * weak signal, so from a frame that it finds, the walk first goes back.
 */
class frame_finder
{
public:
    //! Without a payload it reads headers only.
    frame_finder(const frame_format& format,
                 const sampling& samples,
                 const std::optional<payload_model>& payload);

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
    void try_guess();

    std::optional<frame_header> expected_at(double start) const;
    void walk_back(received_frame frame);
    double earliest_start(double before) const;

    const frame_format d_format;
    const int d_frame_uses, d_samples_per_symbol;
    sample_history d_history;
    preamble_search d_search;
    frame_reader d_reader;

    std::optional<frame_place> d_guess;
    int64_t d_search_start = 0; // where to search, now or if the guess fails
    std::optional<double> d_last_frame_end;
    std::optional<frame_header> d_last_header; // of that frame, if it was in our mode
    bool d_swapped = false;
    std::vector<received_frame> d_found; // and not yet given out; the earliest last
    bool d_ended = false;
};

} // namespace gr::linklab::radio
