// SPDX-License-Identifier: GPL-3.0-or-later
#include "sinks/label_aligner.h"

#include "kernels/errors.h"
#include <algorithm>

namespace gr::linklab {

label_aligner::label_aligner(const point_list& points,
                             int64_t max_delay,
                             int64_t skip_symbols,
                             pair_sink count)
    : d_bits_per_symbol(bits_per_label(points)),
      d_max_delay(max_delay),
      d_count(std::move(count)),
      d_label_turned_back(rotational_symmetry(points)),
      d_wrong_bits(window_symbols),
      d_counted(skip_symbols),
      d_examined(skip_symbols),
      d_last_locked(skip_symbols)
{
    for (size_t turns = 0; turns < d_label_turned_back.size(); turns++) {
        const gr_complex back =
            std::polar(1.0f, float(-2 * M_PI * turns / d_label_turned_back.size()));
        for (size_t label = 0; label < 256; label++)
            d_label_turned_back[turns][label] =
                nearest_label(points, points[label % points.size()] * back);
    }
}

void label_aligner::restart(int64_t skip_symbols)
{
    d_streams = {};
    d_alignment = {};
    d_locked = false;
    d_in_doubt = true;
    d_counted = d_examined = d_last_locked = skip_symbols;
}

void label_aligner::stream::forget_before(int64_t index)
{
    const int64_t count = std::clamp<int64_t>(index - first, 0, labels.size());
    labels.erase(labels.begin(), labels.begin() + count);
    first += count;
}

size_t label_aligner::room(side which) const
{
    const int64_t wanted_end = d_examined + d_max_delay + longest_fade;
    return std::max<int64_t>(0, wanted_end - d_streams[which].end());
}

void label_aligner::append(side which, const uint8_t* labels, size_t n)
{
    auto& kept = d_streams[which].labels;
    kept.insert(kept.end(), labels, labels + n);
}

uint64_t label_aligner::symbols_in_vain() const
{
    const int64_t patience = 2 * longest_fade + 8 * d_max_delay;
    return std::max<int64_t>(0, d_examined - d_last_locked - patience);
}

double label_aligner::rotation_rad() const
{
    return std::remainder(2 * M_PI * d_alignment.turns / d_label_turned_back.size(),
                          2 * M_PI);
}

std::optional<label_aligner::side> label_aligner::advance()
{
    std::optional<side> needed;
    for (;;) {
        const int64_t horizon = d_examined + (d_in_doubt ? window_symbols : run_symbols);
        const int64_t lag = d_in_doubt ? -d_max_delay : d_alignment.delay;
        const int64_t last_lag = d_in_doubt ? d_max_delay : d_alignment.delay;
        if ((ended(decided) && d_examined >= d_streams[decided].end()) ||
            (ended(sent) && d_examined >= d_streams[sent].end() + last_lag)) {
            // The last runs stand if they were too few to show a slip.
            if (d_locked &&
                (!d_in_doubt ||
                 overlap(d_alignment.delay, d_counted, d_examined).second - d_counted <
                     window_symbols))
                count_until(d_examined);
            break;
        }
        if (!ended(decided) && d_streams[decided].end() < horizon)
            needed = decided;
        else if (!ended(sent) && d_streams[sent].end() < horizon - lag)
            needed = sent;
        if (needed)
            break;
        d_in_doubt ? search() : follow();
    }
    d_streams[decided].forget_before(d_counted);
    d_streams[sent].forget_before(d_counted - d_max_delay);
    return needed;
}

//! Examines one run. The one before it waits, since a slip may have begun there.
void label_aligner::follow()
{
    // One turn of 16PSK spoils a quarter of the bits.
    d_in_doubt =
        compare(d_alignment, d_examined, d_examined + run_symbols).error_rate() > 0.15;
    if (!d_in_doubt)
        count_until(d_examined);
    d_examined += run_symbols;
}

void label_aligner::search()
{
    const int64_t from = d_examined, to = from + window_symbols;
    const auto found = best_alignment(from, to);
    d_in_doubt = !found;
    if (!found) {
        d_examined = to;
        d_locked &= d_examined - d_counted <= longest_fade;
        if (!d_locked)
            d_counted = d_examined;
    } else if (d_locked && *found == d_alignment) {
        count_until(from);
    } else {
        d_alignment = *found;
        d_locked = true;
        d_counted = d_examined = settled_from(from, to);
    }
}

std::optional<label_aligner::alignment> label_aligner::best_alignment(int64_t from,
                                                                      int64_t to)
{
    constexpr double least_sigmas = 6.5; // chance gets there once in 10^10 trials
    to = std::min(to, d_streams[decided].end());
    // Another delay cannot match if this one does, so a noisy link needs no full search.
    const bool same_delay =
        d_locked &&
        compare(d_alignment, from, from + window_symbols / 4).sigmas() > least_sigmas;

    std::optional<alignment> best;
    double best_sigmas = least_sigmas;
    for (size_t turns = 0; turns < d_label_turned_back.size(); turns++) {
        const uint8_t* window = turned_back(turns, from, to);
        for (int64_t trial = 0; trial <= (same_delay ? 0 : 2 * d_max_delay); trial++) {
            // 0, 1, -1, 2, ...: of equal matches, as periodic data gives, the nearest
            // wins.
            const int64_t delay = same_delay  ? d_alignment.delay
                                  : trial % 2 ? (trial + 1) / 2
                                              : -trial / 2;
            const auto [first, last] = overlap(delay, from, to);
            if (first == last)
                continue;
            const double sigmas = compare(d_streams[sent].at(first - delay),
                                          window + (first - from),
                                          last - first)
                                      .sigmas();
            if (sigmas > best_sigmas) {
                best_sigmas = sigmas;
                best = { delay, turns };
            }
        }
    }
    return best;
}

//! Where a new alignment begins to hold: after the last run that is far worse than the
//! best.
int64_t label_aligner::settled_from(int64_t from, int64_t to)
{
    std::tie(from, to) = overlap(d_alignment.delay, from, to);
    const double late_rate = compare(d_alignment, to - (to - from) / 4, to).error_rate();
    const double run_bits = run_symbols * d_bits_per_symbol;
    const double limit = std::max(0.15, late_rate + 5 * std::sqrt(late_rate / run_bits));
    int64_t start = from;
    while (start < to &&
           compare(d_alignment, start, start + run_symbols).error_rate() > limit)
        start += run_symbols;
    // The run after a bad one may begin badly.
    return start == from ? from : start + run_symbols;
}

//! The part of a range for which both streams have labels.
std::pair<int64_t, int64_t>
label_aligner::overlap(int64_t delay, int64_t from, int64_t to) const
{
    from = std::max({ from, d_streams[decided].first, d_streams[sent].first + delay });
    to = std::min({ to, d_streams[decided].end(), d_streams[sent].end() + delay });
    return { from, std::max(from, to) };
}

const uint8_t* label_aligner::turned_back(size_t turns, int64_t from, int64_t to)
{
    const uint8_t* labels = d_streams[decided].at(from);
    if (turns == 0)
        return labels;
    d_turned.resize(to - from);
    const auto& table = d_label_turned_back[turns];
    std::transform(labels,
                   labels + (to - from),
                   d_turned.begin(),
                   [&table](uint8_t label) { return table[label]; });
    return d_turned.data();
}

label_aligner::agreement label_aligner::compare(const uint8_t* sent_labels,
                                                const uint8_t* decided_labels,
                                                size_t n)
{
    const uint8_t mask = (1 << d_bits_per_symbol) - 1;
    const auto totals = kernels::compare_labels(
        sent_labels, decided_labels, n, mask, d_wrong_bits.data());
    return { double(n * d_bits_per_symbol), double(totals.bits) };
}

label_aligner::agreement
label_aligner::compare(const alignment& trial, int64_t from, int64_t to)
{
    const auto [first, last] = overlap(trial.delay, from, to);
    if (first == last)
        return {};
    return compare(d_streams[sent].at(first - trial.delay),
                   turned_back(trial.turns, first, last),
                   last - first);
}

void label_aligner::count_until(int64_t position)
{
    const auto [first, last] = overlap(d_alignment.delay, d_counted, position);
    if (first < last)
        d_count(first - d_alignment.delay,
                d_streams[sent].at(first - d_alignment.delay),
                turned_back(d_alignment.turns, first, last),
                last - first);
    d_counted = d_last_locked = position;
}

} // namespace gr::linklab
