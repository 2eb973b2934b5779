// SPDX-License-Identifier: GPL-3.0-or-later
#include "sinks/label_aligner.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::linklab {

namespace {

//! Looking far ahead makes the link run that far, so it comes last.
constexpr struct {
    int64_t window, reach;
} efforts[] = {
    { 2048, 2048 }, { 4096, 1 << 15 }, { 8192, 1 << 17 }, { 1 << 15, 1 << 19 }
};
constexpr size_t last_effort = std::size(efforts) - 1;
constexpr int64_t longest_reach = efforts[last_effort].reach;

// One turn of 16PSK spoils a quarter of the bits.
constexpr double doubtful_error_rate = 0.15;

size_t width_of(uint8_t bits) { return bits ? 1 + width_of(bits >> 1) : 0; }

} // namespace

label_aligner::label_aligner(std::vector<point_list> labellings,
                             int64_t max_delay,
                             int64_t skip_symbols,
                             listener& told)
    : d_labellings(std::move(labellings)),
      d_searches(max_delay >= 0),
      d_max_delay(std::max<int64_t>(max_delay, 0)),
      d_skip_symbols(skip_symbols),
      d_told(told)
{
    restart();
}

void label_aligner::restart()
{
    d_streams = {};
    d_alignment = {};
    d_placed = !d_searches;
    d_done = false;
    d_awaited = decided;
    d_effort = d_placed ? std::nullopt : std::optional<size_t>(0);
    d_counted = d_examined = d_next_sent = d_counting_from = d_unmatched = 0;
}

size_t label_aligner::room(side which) const
{
    // A source that feeds both paths runs ahead on this side by all that is being lost.
    const int64_t ahead = (which == sent ? 4 : 2) * (longest_reach + d_max_delay);
    const int64_t position = d_examined - (which == sent ? d_alignment.delay : 0);
    return std::max<int64_t>(0, position + ahead - d_streams[which].end());
}

void label_aligner::append(side which, const uint8_t* labels, size_t n)
{
    d_streams[which].append(labels, n);
    if (!d_matcher || width_of(d_bits_set[which]) < d_matcher->item_bits())
        d_bits_set[which] =
            std::accumulate(labels, labels + n, d_bits_set[which], std::bit_or<>());
}

uint64_t label_aligner::symbols_in_vain() const
{
    const int64_t patience = d_skip_symbols + 2 * longest_fade + 8 * d_max_delay;
    return d_placed ? 0 : std::max<int64_t>(0, d_examined - patience);
}

size_t label_aligner::used_bits() const
{
    return d_bits_set[sent] ? width_of(d_bits_set[sent] | d_bits_set[decided]) : 0;
}

bool label_aligner::has(int64_t decided_end, int64_t sent_end)
{
    d_awaited = d_streams[decided].lacks(decided_end) || !d_streams[sent].lacks(sent_end)
                    ? decided
                    : sent;
    return !d_streams[decided].lacks(decided_end) && !d_streams[sent].lacks(sent_end);
}

bool label_aligner::step()
{
    const int64_t last_delay = d_placed ? d_alignment.delay : d_max_delay;
    const auto& [labels_sent, decisions] = d_streams;
    if ((decisions.ended && d_examined >= decisions.end()) ||
        (labels_sent.ended && d_examined >= labels_sent.end() + last_delay)) {
        if (d_matcher && d_placed)
            count_until(d_examined);
        d_done = true;
        return false;
    }
    if (d_counted < d_skip_symbols) {
        if (!has(d_counted + 1, d_counted + 1))
            return false;
        // At the same pace, so that the labels sent can be forgotten.
        const int64_t sent_end = labels_sent.ended ? INT64_MAX : labels_sent.end();
        pass_until(std::min({ d_skip_symbols, decisions.end(), sent_end }));
        return true;
    }
    return !d_matcher ? find_item_bits() : d_effort ? search() : follow();
}

//! Bits above the label count if both streams use them, as packed bytes do.
bool label_aligner::find_item_bits()
{
    constexpr int64_t sample = 128;
    const int64_t from = d_counted, latest = from + longest_fade + d_max_delay;
    size_t bits = bits_per_label(d_labellings[0]);
    if (!has(from + 1, from + sample))
        return false;
    const uint8_t sent_bits = d_streams[sent].bits_set(from, from + sample);
    if (width_of(sent_bits) > bits) {
        const auto& decisions = d_streams[decided];
        int64_t start = from; // a delay begins with zeros
        while (start < std::min(latest, decisions.end()) && *decisions.at(start) == 0)
            start++;
        if (!has(start + sample, 0))
            return false;
        const size_t shared =
            width_of(sent_bits & decisions.bits_set(start, start + sample));
        if (shared > bits)
            bits = shared == 7 ? 8 : shared; // text leaves the top bit clear
    }
    const auto labellings = d_searches ? d_labellings : std::vector<point_list>();
    d_matcher.emplace(
        d_streams[sent], d_streams[decided], bits, label_turns(labellings, bits));
    d_run_symbols = std::max<int64_t>(32, 128 / bits);
    d_told.on_item_bits(bits);
    return true;
}

//! Examines runs of labels. The last good one waits, since a slip may have begun there.
bool label_aligner::follow()
{
    constexpr int64_t most_runs = 64;
    const int64_t run = d_run_symbols;
    if (!has(d_examined + run, d_examined + run - d_alignment.delay))
        return false;
    const stretch range =
        d_matcher->overlap(d_alignment, { d_examined, d_examined + most_runs * run });
    // A run is cut short only by the end of a stream.
    const int64_t size = range.size() < run ? range.size() : range.size() / run * run;
    const uint8_t* wrong =
        d_matcher->wrong_bits(d_alignment, { range.from, range.from + size });
    const double limit =
        doubtful_error_rate * std::min(run, size) * d_matcher->item_bits();
    int64_t good = d_matcher->last_errors() <= limit ? size : 0;
    while (good < size &&
           std::accumulate(wrong + good, wrong + std::min(good + run, size), 0u) <= limit)
        good = std::min(good + run, size);
    d_examined = range.from + good;
    count_until(d_examined - run);
    if (good < size)
        d_effort = 0;
    return true;
}

bool label_aligner::search()
{
    const auto& effort = efforts[*d_effort];
    const int64_t reach = effort.reach + (d_placed && *d_effort == 0 ? 0 : d_max_delay);
    const int64_t wanted_end = d_examined + effort.window;
    if (!has(wanted_end, wanted_end - d_alignment.delay + reach))
        return false;
    const stretch window{ d_examined, std::min(wanted_end, d_streams[decided].end()) };

    auto found = earliest_match(window, reach);
    if (found && is_another_period(*found, window))
        found->place = d_alignment;
    if (found && (*d_effort == last_effort || !may_be_chance(*found, window))) {
        const bool starts_late =
            d_next_sent == 0 && d_examined == d_skip_symbols && found->place.delay > 0;
        if (!d_placed || starts_late)
            place_at(*found);
        else if (!(found->place == d_alignment))
            slip_to(*found);
        const int64_t waiting = std::min(found->over.size() / 2, d_run_symbols);
        count_until(found->over.to - waiting);
        d_examined = d_counted;
        d_effort.reset();
        d_unmatched = 0;
    } else if (*d_effort < last_effort) {
        ++*d_effort;
    } else {
        d_examined = window.to < wanted_end ? window.to : window.to - window.size() / 4;
        if (!d_placed) {
            pass_until(d_examined);
            return true;
        }
        const int64_t compared =
            d_matcher->overlap(d_alignment, { window.from, d_examined }).size();
        if (d_unmatched > 0 || compared >= efforts[0].window) {
            d_unmatched += compared;
            d_told.on_unmatched(compared);
        }
        count_until(d_examined);
    }
    return true;
}

std::optional<match> label_aligner::earliest_match(stretch window, int64_t reach)
{
    const int64_t delay = d_alignment.delay;
    match_query query{
        window, delay - reach, d_placed ? delay + reach : d_max_delay, {}, {}
    };
    if (d_placed)
        query.earlier = d_alignment;
    if (auto found = d_matcher->clear_match(query)) {
        // There may be shorter ones before it. Their end may match both.
        constexpr int64_t shortest_bits = 16, shared_symbols = 8;
        while ((found->over.from - d_counted) * d_matcher->item_bits() >= shortest_bits) {
            const int64_t to = std::min(window.to, found->over.from + shared_symbols);
            query.window = { d_counted, to };
            query.later = found->place;
            const auto sooner = d_matcher->clear_match(query);
            if (!sooner || sooner->over.from >= found->over.from)
                break;
            found = sooner;
        }
        return found;
    }

    // A very poor link. What holds at the end of the window has held up to there.
    const int64_t near = d_placed && *d_effort == 0
                             ? 16
                             : std::max(d_max_delay, d_placed ? int64_t{ 16 } : 0);
    const int64_t affordable = std::max<int64_t>(1024, (1 << 24) / (near + 1));
    const int64_t size = std::min(
        { window.size(), std::max<int64_t>(1024, window.size() / 2), affordable });
    query.window.from = window.to - size;
    query.least_delay = delay - near;
    query.most_delay = delay + near;
    auto found = d_matcher->faint_match(query);
    if (!found && !d_searches &&
        d_matcher->compare(d_alignment, query.window).error_rate() > 0.75)
        found = { d_alignment, query.window, 0 }; // inverted labels are errors, in place
    if (found && found->place == query.earlier)
        found->over = { window.from, window.to - size / 2 };
    return found;
}

//! A shift by whole periods of the decisions is no slip. It may still fit better, if the
//! errors are on the side called sent.
bool label_aligner::is_another_period(const match& found, stretch window)
{
    constexpr int64_t least_overlap = 512;
    const int64_t shift = found.place.delay - d_alignment.delay;
    if (!d_placed || shift == 0 || found.place.turn != d_alignment.turn)
        return false;
    const uint8_t* labels = d_streams[decided].at(window.from);
    for (int64_t period = 1; period + least_overlap <= window.size(); period++)
        if (shift % period == 0 &&
            std::equal(labels + period, labels + window.size(), labels))
            return true;
    return false;
}

//! Data such as text agrees in part at any delay, and repeats its words. So only a long
//! and good match may keep the search from looking further.
bool label_aligner::may_be_chance(const match& found, stretch window)
{
    const double chance = d_matcher->chance_rate(d_alignment, window);
    if (chance == 0 || chance > 0.45)
        return false;
    const agreement seen = d_matcher->compare(found.place, found.over);
    return seen.bits < 1024 || seen.error_rate() > chance / 2;
}

//! Starts after the last run that is far worse than the match, as synchronisers settle.
void label_aligner::place_at(const match& found)
{
    d_alignment = found.place;
    d_placed = true;
    if (found.place.delay < -d_max_delay && d_skip_symbols == 0)
        d_told.on_slip(-found.place.delay, 0);
    const auto [from, to] = d_matcher->overlap(d_alignment, { d_counted, found.over.to });
    const int64_t run = 128;
    const int64_t late = std::max(from, std::min(found.over.from, to - run));
    const double late_rate =
        d_matcher->compare(d_alignment, { late, d_examined + efforts[*d_effort].window })
            .error_rate();
    const double limit =
        std::max(doubtful_error_rate,
                 late_rate + 5 * std::sqrt(late_rate / (run * d_matcher->item_bits())));
    int64_t start = from;
    while (start < found.over.from &&
           d_matcher->compare(d_alignment, { start, std::min(to, start + run) })
                   .error_rate() > limit)
        start += run;
    // The run after a bad one may begin badly.
    pass_until(start == from ? from
                             : std::min(start + run, std::max(start, found.over.from)));
}

void label_aligner::slip_to(const match& found)
{
    const int64_t position =
        d_matcher->slip_position(d_alignment, found.place, { d_counted, found.over.to });
    count_until(position);
    const int64_t shift = found.place.delay - d_alignment.delay;
    // A shift at the start is the link's delay, or came while symbols were skipped.
    const bool at_start = !d_searches && position < d_skip_symbols + d_run_symbols &&
                          d_alignment.delay == 0 && (shift > 0 || d_skip_symbols > 0);
    if (!at_start && position >= d_counting_from)
        d_told.on_slip(
            std::max<int64_t>(0,
                              position - found.place.delay -
                                  std::max(d_next_sent, position - d_alignment.delay)),
            std::max<int64_t>(0, shift));
    d_alignment = found.place;
}

void label_aligner::count_until(int64_t position)
{
    if (position <= d_counted)
        return;
    const int64_t delay = d_alignment.delay;
    const int64_t first = std::max({ d_counted, d_next_sent + delay, d_counting_from });
    const stretch range = d_matcher->overlap(d_alignment, { first, position });
    if (range.size() > 0) {
        pass_until(range.from);
        d_told.on_pairs(range.from - delay,
                        d_streams[sent].at(range.from - delay),
                        d_matcher->turned_back(d_alignment.turn, range),
                        range.size());
        d_counted = range.to;
        d_next_sent = range.to - delay;
    }
    pass_until(position);
}

void label_aligner::pass_until(int64_t position)
{
    if (position > d_counted)
        d_told.on_passed(position - d_counted);
    d_counted = std::max(d_counted, position);
    d_examined = std::max(d_examined, d_counted);
    d_streams[decided].forget_before(d_counted);
    d_streams[sent].forget_before(d_counted - d_alignment.delay - longest_reach -
                                  d_max_delay);
}

} // namespace gr::linklab
