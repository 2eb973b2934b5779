// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/frame_finder.h"

namespace gr::linklab::radio {

frame_finder::frame_finder(const frame_format& format,
                           int rx,
                           int samples_per_symbol,
                           double rolloff,
                           int span,
                           double max_carrier_offset)
    : d_frame_uses(format.frame_uses()),
      d_samples_per_symbol(samples_per_symbol),
      d_history(rx),
      d_search(format.tx, rx, samples_per_symbol, rolloff, max_carrier_offset),
      d_reader(format, rx, samples_per_symbol, rolloff, span),
      d_search_start(-2 * samples_per_symbol)
{
}

bool frame_finder::can_step() const
{
    // At the end, do without the last pulses' tails and a little of the trailer.
    if (d_ended)
        return d_search_start + (d_frame_uses - frame_format::trailer_uses / 2) *
                                    d_samples_per_symbol <
               d_history.end();
    return d_history.end() >= (d_guess ? d_reader.end_needed(*d_guess)
                                       : d_search.end_needed(d_search_start));
}

std::optional<received_frame> frame_finder::step()
{
    const double earliest = d_search_start - 2 * d_samples_per_symbol; // or a guess
    d_history.forget_before(
        std::min(d_search.first_needed(d_search_start), d_reader.first_needed(earliest)));
    if (d_guess)
        return try_guess();
    d_guess = d_search.find(d_history, d_search_start);
    d_search_start = d_guess ? int64_t(d_guess->start) + d_samples_per_symbol
                             : d_search_start + d_search.stride();
    return std::nullopt;
}

std::optional<received_frame> frame_finder::try_guess()
{
    auto frame = d_reader.read(d_history, *d_guess);
    d_guess.reset();
    if (frame) {
        d_guess = frame->place;
        d_guess->start = frame->place.time_of(d_frame_uses);
        d_last_frame_end = d_guess->start;
        // Samples that were dropped from the trailer bring the next frame forward.
        d_search_start = frame->place.time_of(d_frame_uses - frame_format::trailer_uses);
    }
    return frame;
}

bool frame_finder::locked() const
{
    return d_last_frame_end &&
           d_search_start < *d_last_frame_end + 3.0 * d_frame_uses * d_samples_per_symbol;
}

} // namespace gr::linklab::radio
