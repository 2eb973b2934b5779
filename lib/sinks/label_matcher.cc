// SPDX-License-Identifier: GPL-3.0-or-later
#include "sinks/label_matcher.h"

#include "kernels/errors.h"
#include <bitset>
#include <cmath>

namespace gr::linklab {

namespace {

constexpr int score_drop = 24; // ends a match: about so many bits at chance

// Evidence beyond the log2 of the number of places that were as likely.
constexpr double margin_to_stay = 12, margin_to_move = 28, margin_on_the_way = 10;

// A brief rotation is an error of the receiver, and is counted as one.
constexpr int64_t shortest_turn = 1024;

} // namespace

double agreement::evidence() const
{
    const double rate = error_rate();
    if (rate >= 0.5)
        return 0;
    return rate == 0
               ? bits
               : bits * (1 + rate * std::log2(rate) + (1 - rate) * std::log2(1 - rate));
}

label_matcher::label_matcher(const label_stream& sent,
                             const label_stream& decided,
                             size_t item_bits,
                             std::vector<label_turn> turns)
    : d_sent(sent),
      d_decided(decided),
      d_item_bits(item_bits),
      d_mask((1 << item_bits) - 1),
      d_turns(std::move(turns))
{
    for (size_t item = 0; item < d_ones.size(); item++)
        d_ones[item] = std::bitset<8>(item & d_mask).count();
}

stretch label_matcher::overlap(const alignment& place, stretch range) const
{
    const int64_t from =
        std::max({ range.from, d_decided.first(), d_sent.first() + place.delay });
    const int64_t to =
        std::min({ range.to, d_decided.end(), d_sent.end() + place.delay });
    return { from, std::max(from, to) };
}

const uint8_t* label_matcher::turned_back(size_t turn, stretch range)
{
    const uint8_t* labels = d_decided.at(range.from);
    if (turn == 0)
        return labels;
    d_turned.resize(range.size());
    const auto& table = d_turns[turn].turned_back;
    std::transform(labels, labels + range.size(), d_turned.begin(), [&](uint8_t label) {
        return table[label];
    });
    return d_turned.data();
}

const uint8_t* label_matcher::wrong_bits(const alignment& place, stretch range)
{
    d_wrong_bits.resize(std::max<size_t>(d_wrong_bits.size(), range.size()));
    d_last_errors = range.size() == 0
                        ? 0
                        : kernels::compare_labels(d_sent.at(range.from - place.delay),
                                                  turned_back(place.turn, range),
                                                  range.size(),
                                                  d_mask,
                                                  d_wrong_bits.data())
                              .bits;
    return d_wrong_bits.data();
}

agreement label_matcher::compare(const alignment& place, stretch range)
{
    range = overlap(place, range);
    wrong_bits(place, range);
    return { double(range.size() * d_item_bits), d_last_errors };
}

double label_matcher::chance_rate(const alignment& place, stretch range)
{
    constexpr int64_t shift = 56; // whole bytes, however they were split
    range = overlap(place, range);
    const int64_t n = range.size() - shift;
    if (n <= 0)
        return 0.5;
    const uint8_t* sent = d_sent.at(range.from - place.delay);
    d_wrong_bits.resize(std::max<size_t>(d_wrong_bits.size(), n));
    const auto totals =
        kernels::compare_labels(sent, sent + shift, n, d_mask, d_wrong_bits.data());
    return double(totals.bits) / (n * d_item_bits);
}

std::optional<match> label_matcher::clear_match(const match_query& query)
{
    const stretch window = query.window;
    std::optional<match> best;
    const auto consider = [&](const match& found) {
        if ((!best || found.evidence > best->evidence) && convinces(found, query))
            best = found;
    };
    for (size_t turn = 0; turn < d_turns.size(); turn++) {
        const bool same_turn = query.earlier && turn == query.earlier->turn;
        if (query.earlier && !same_turn && window.size() < shortest_turn &&
            !(query.later && turn == query.later->turn))
            continue;
        d_covered.assign(window.size(), 0);
        if (same_turn)
            consider(own_match(*query.earlier, window));
        const uint8_t* labels = turned_back(turn, window);
        const std::vector<uint8_t> decided(labels, labels + window.size());
        for (const auto& start : seeds(decided.data(), query)) {
            if (d_covered[start.position - window.from])
                continue;
            const match found = extended(decided.data(), start, turn, window);
            cover(found, window);
            consider(found);
        }
    }
    return best;
}

//! Keeps the search off a stretch that is explained. Periodic data matches many delays.
void label_matcher::cover(const match& found, stretch window)
{
    if (found.evidence > 2 * margin_to_move)
        std::fill_n(
            d_covered.begin() + (found.over.from - window.from), found.over.size(), 1);
}

//! The best stretch of one alignment.
match label_matcher::own_match(const alignment& place, stretch window)
{
    const stretch range = overlap(place, window);
    const uint8_t* wrong = wrong_bits(place, range);
    match best{ place, {}, 0 };
    for (int64_t start = 0, next = 0; start < range.size(); start = next) {
        int sum = 0, peak = 0;
        int64_t end = start;
        do {
            sum += score(wrong[next++]);
            if (sum > peak)
                peak = sum, end = next;
        } while (next < range.size() && sum > std::max(0, peak - score_drop));
        if (peak < margin_to_stay)
            continue;
        const double bits = (end - start) * d_item_bits;
        const match found{ place,
                           { range.from + start, range.from + end },
                           agreement{ bits, (bits - peak) / 4 }.evidence() };
        cover(found, window);
        if (found.evidence > best.evidence)
            best = found;
    }
    return best;
}

//! Where a few labels in a row are equal in both streams, from the nearest delay on.
std::vector<label_matcher::seed> label_matcher::seeds(const uint8_t* decided,
                                                      const match_query& query)
{
    const stretch window = query.window;
    const int64_t from = std::max(d_sent.first(), window.from - query.most_delay);
    const int64_t to = std::min(d_sent.end(), window.to - query.least_delay);
    if (from >= to)
        return {};
    // So long that few labels of either stream hit by chance.
    const int key_bits = std::clamp(
        std::ceil(std::log2(std::max(8 * window.size(), to - from))), 10.0, 20.0);
    const int64_t key_labels = (key_bits + d_item_bits - 1) / d_item_bits;
    const auto for_each_key = [&](const uint8_t* labels, int64_t n, auto use) {
        uint32_t key = 0;
        for (int64_t i = 0; i < n; i++) {
            key = (key << d_item_bits | (labels[i] & d_mask)) & ((1u << key_bits) - 1);
            if (i + 1 >= key_labels)
                use(key, i);
        }
    };
    d_index.assign(size_t{ 1 } << key_bits, 0);
    for_each_key(decided, window.size(), [&](uint32_t key, int64_t i) {
        if (d_index[key] == 0)
            d_index[key] = i + 1;
    });

    // Only the nearest delay for each position, since a short pattern hits everywhere.
    const int64_t centre = query.earlier.value_or(alignment()).delay;
    constexpr int64_t none = INT64_MAX / 2;
    std::vector<int64_t> nearest(window.size(), none);
    for_each_key(d_sent.at(from), to - from, [&](uint32_t key, int64_t i) {
        if (d_index[key] == 0)
            return;
        const int64_t at = d_index[key] - 1, delay = window.from + at - (from + i);
        if (delay >= query.least_delay && delay <= query.most_delay &&
            std::abs(delay - centre) < std::abs(nearest[at] - centre))
            nearest[at] = delay;
    });
    std::vector<seed> found;
    for (int64_t at = 0; at < window.size(); at++)
        if (nearest[at] != none && !d_covered[at])
            found.push_back({ window.from + at, nearest[at] });
    std::stable_sort(found.begin(), found.end(), [centre](const seed& a, const seed& b) {
        return std::abs(a.delay - centre) < std::abs(b.delay - centre);
    });
    return found;
}

//! The stretch around a seed, as far as its score rises on either side.
match label_matcher::extended(const uint8_t* decided,
                              const seed& start,
                              size_t turn,
                              stretch window) const
{
    const alignment place{ start.delay, turn };
    const stretch range = overlap(place, window);
    int total = 0;
    const auto length = [&](int64_t first, int64_t step, int64_t most) {
        int sum = 0, peak = 0;
        int64_t best = 0;
        for (int64_t n = 0; n < most && sum > peak - score_drop; n++) {
            const int64_t i = first + n * step;
            sum += score(d_ones[decided[i - window.from] ^ *d_sent.at(i - start.delay)]);
            if (sum > peak)
                peak = sum, best = n + 1;
        }
        total += peak;
        return best;
    };
    const int64_t next = start.position + 1;
    const stretch over{ next - length(start.position, -1, next - range.from),
                        next + length(next, 1, range.to - next) };
    const double bits = over.size() * d_item_bits;
    return { place, over, agreement{ bits, (bits - total) / 4 }.evidence() };
}

bool label_matcher::convinces(const match& found, const match_query& query)
{
    const auto& [window, least_delay, most_delay, earlier, later] = query;
    const double places = std::log2(window.size());
    if (found.place == earlier || found.place == later)
        return !later && found.evidence > places + margin_to_stay;

    const alignment old = earlier.value_or(alignment());
    const int64_t delay = found.place.delay;
    const bool on_the_way = later && (delay - old.delay) * (later->delay - delay) > 0;
    const double needed = places + std::log2(1 + std::abs(delay - old.delay)) +
                          (on_the_way ? margin_on_the_way : margin_to_move);
    if (found.evidence < needed)
        return false;
    if (earlier && found.place.turn != old.turn && found.over.size() < shortest_turn &&
        !(later && found.place.turn == later->turn))
        return false;
    for (const auto& rival : { earlier, later })
        if (rival && found.evidence - compare(*rival, found.over).evidence() < needed)
            return false;

    // A dead receiver matches any run of equal labels.
    const uint8_t* sent = d_sent.at(found.over.from - delay);
    int64_t changes = 0;
    for (int64_t i = 1; i < found.over.size(); i++)
        changes += d_ones[sent[i] ^ sent[i - 1]];
    return 4 * changes >= needed;
}

std::optional<match> label_matcher::faint_match(const match_query& query)
{
    std::optional<match> best;
    // Data that repeats a short pattern agrees by chance as well as a very poor link
    // does.
    const double highest_rate = query.earlier ? 0.4 : 0.45;
    const auto consider = [&](const alignment& place) {
        const agreement seen = compare(place, query.window);
        const match found{ place, overlap(place, query.window), seen.evidence() };
        if ((place == query.earlier || seen.error_rate() < highest_rate) &&
            (!best || found.evidence > best->evidence) && convinces(found, query))
            best = found;
    };
    const int64_t centre = query.earlier.value_or(alignment()).delay;
    if (query.earlier)
        consider(*query.earlier);
    // Another delay cannot match if this one does, so a noisy link needs no full search.
    const int64_t reach =
        best ? 0 : std::max(query.most_delay - centre, centre - query.least_delay);
    for (size_t turn = 0; turn < d_turns.size(); turn++) {
        const uint8_t* labels = turned_back(turn, query.window);
        const std::vector<uint8_t> decided(labels, labels + query.window.size());
        d_wrong_bits.resize(std::max(d_wrong_bits.size(), decided.size()));
        // 0, 1, -1, 2, ...: of equal matches, as periodic data gives, the nearest wins.
        for (int64_t trial = 0; trial <= 2 * reach; trial++) {
            const alignment place{ centre + (trial % 2 ? (trial + 1) / 2 : -trial / 2),
                                   turn };
            const stretch range = overlap(place, query.window);
            if (range.size() == 0)
                continue;
            const double bits = range.size() * d_item_bits;
            const auto totals =
                kernels::compare_labels(d_sent.at(range.from - place.delay),
                                        &decided[range.from - query.window.from],
                                        range.size(),
                                        d_mask,
                                        d_wrong_bits.data());
            if (bits - 2 * totals.bits > 4 * std::sqrt(bits)) // worth a closer look
                consider(place);
        }
    }
    return best;
}

int64_t label_matcher::slip_position(const alignment& before,
                                     const alignment& after,
                                     stretch range)
{
    // Each label sent is compared once, so decisions that came in excess are passed over.
    const int64_t excess = std::max<int64_t>(0, after.delay - before.delay);
    std::vector<int> gains(range.size());
    const auto add = [&](const alignment& place, int64_t shift, int sign) {
        const stretch part = overlap(place, { range.from + shift, range.to });
        const uint8_t* wrong = wrong_bits(place, part);
        for (int64_t i = 0; i < part.size(); i++)
            gains[part.from + i - shift - range.from] += sign * score(wrong[i]);
    };
    add(before, 0, 1);
    add(after, excess, -1);
    int64_t sum = 0, peak = 0, position = range.from;
    for (int64_t i = 0; i < range.size(); i++)
        if ((sum += gains[i]) > peak)
            peak = sum, position = range.from + i + 1;
    return position;
}

} // namespace gr::linklab
