// SPDX-License-Identifier: GPL-3.0-or-later
#include "acquisition.h"

#include "burst_edge.h"

namespace gr::linklab::scope {

namespace {

constexpr size_t least_burst_symbols = 40;
constexpr int least_blind_symbols = 1024;
constexpr double farthest_carrier = 1; // symbol rates; the input's band ends soon after

double total_evidence(const std::vector<tracked_symbol>& symbols)
{
    double total = 0;
    for (const auto& symbol : symbols)
        total += symbol.evidence;
    return total;
}

//! A filter with gentle edges has an open eye off centre too, but then passes less power.
double merit(const std::vector<tracked_symbol>& symbols)
{
    double power = 0;
    for (const auto& symbol : symbols)
        power += std::norm(symbol.value * symbol.state.amplitude) / symbols.size();
    return power * total_evidence(symbols);
}

//! False for half as many points, even if they turn by a step with each symbol.
bool uses_all_points(const std::vector<tracked_symbol>& symbols)
{
    double sum = 0;
    for (size_t k = 1; k < symbols.size(); k++)
        sum += std::cos(symbols[k].state.points.points / 2 *
                        std::arg(symbols[k].value * std::conj(symbols[k - 1].value)));
    return std::abs(sum) < 0.2 * symbols.size() + 2 * std::sqrt(symbols.size());
}

} // namespace

acquisition::acquisition(std::vector<alphabet> alphabets,
                         receive_filter& filter,
                         receive_filter* plain)
    : d_alphabets(std::move(alphabets)),
      d_history(filter.history()),
      d_filter(filter),
      d_plain(plain)
{
    // Short windows catch short bursts and fast drift; long ones catch weak signals.
    const int shortest = d_alphabets[0].kind == alphabet::qam ? 256 : 64;
    for (const int symbols : { shortest, 4 * shortest, 16 * shortest })
        d_searches.push_back(std::make_unique<window_search>(symbols, filter));
}

std::optional<lock> acquisition::find_burst(int64_t end, double earliest)
{
    d_earliest = earliest;
    for (const auto& search : d_searches) {
        const int64_t start = end - search->samples();
        if (end % search->samples() != 0 || start < earliest - step_samples / 2)
            continue;
        stretch best = best_guess(*search, start);
        if (d_plain && search->samples() >= least_blind_symbols * sps)
            for (const alphabet points : d_alphabets)
                if (best.empty() && points.points > 2)
                    best = blind_guess(*search, points);
        if (best.empty())
            continue;
        // The loops may have met the burst's start before they had settled.
        if (stretch again = try_out(best.back().state.reversed(), trial_symbols);
            total_evidence(again) > total_evidence(best))
            best = std::move(again);
        train(best);
        const stretch before =
            follow(best.back().state, most_samples_back / sps - 4 * trial_symbols);
        return (before.empty() ? best : before).back().state.reversed();
    }
    return {};
}

acquisition::stretch acquisition::best_guess(window_search& search, int64_t start)
{
    d_filter.set_equalizer({});
    stretch best;
    for (const lock& guess : search.guesses(d_history, start, d_alphabets)) {
        // BPSK also fits QPSK, so more points must explain clearly more symbols.
        stretch symbols = try_out(guess, trial_symbols);
        if (symbols.size() <= 1.3 * best.size() || !is_signal(symbols))
            continue;
        if (guess.points.kind != alphabet::offset)
            symbols = best_alias(symbols);
        if (is_signal(symbols) &&
            (guess.points.points == d_alphabets[0].points || uses_all_points(symbols)))
            best = std::move(symbols);
    }
    return best;
}

//! Where echoes have closed the eye, the equaliser must come before the carrier.
acquisition::stretch acquisition::blind_guess(window_search& search, alphabet points)
{
    std::optional<lock> first = search.clock_alone(), guess;
    if (!first)
        return {};
    first->points = points;
    // The taps hold for one centre of the filter, so a second pass is on the carrier.
    for (int pass = 0; pass < 2; pass++) {
        std::vector<lock> locks(search.samples() / first->clock.rate - 2, *first);
        for (size_t k = 0; k < locks.size(); k++) {
            locks[k].clock.value += k * first->clock.rate;
            locks[k].carrier.value += k * first->carrier.rate;
        }
        const equalizer_fit fit(locks, *d_plain);
        d_filter.set_equalizer(fit.flattest_envelope());
        guess = search.guess_from(fit.symbols(d_filter.equalizer()), locks[fit.margin]);
        if (!guess)
            return {};
        first->carrier.rate = guess->carrier.rate;
    }
    stretch symbols = try_out(*guess, trial_symbols);
    train(symbols);
    if (!is_signal(symbols) || symbols.size() < trial_symbols ||
        (d_alphabets.size() > 1 && !uses_all_points(symbols)))
        return {};
    return symbols;
}

//! Fits the equaliser to the decisions, and takes the symbols again, while that helps.
void acquisition::train(stretch& symbols)
{
    for (int round = 0; round < 4; round++) {
        if (!d_plain || symbols.size() < equalizer_fit::least_symbols)
            return;
        std::vector<lock> locks;
        for (const auto& symbol : symbols)
            locks.push_back(symbol.state);
        const equalizer_taps before = d_filter.equalizer();
        const auto taps = equalizer_fit(locks, *d_plain).better_than(before);
        if (!taps)
            return;
        d_filter.set_equalizer(*taps);
        const lock middle = locks[locks.size() / 2].reversed();
        stretch again = try_out(middle, locks.size() / 2);
        if (!(total_evidence(again) > total_evidence(symbols)))
            return d_filter.set_equalizer(before);
        symbols = std::move(again);
    }
}

//! The symbols from `state` to the edge of its burst, forwards or backwards.
acquisition::stretch acquisition::follow(lock state, size_t most_symbols)
{
    stretch symbols;
    burst_edge edge;
    while (symbols.size() < most_symbols && !edge.passed() &&
           state.time() >= d_earliest && state.time() < d_history.end()) {
        symbols.push_back(track(state, d_filter));
        edge.add(symbols.back());
    }
    symbols.resize(edge.symbols());
    return symbols;
}

//! The loops settle on the way forwards. The symbols are those of the way back.
acquisition::stretch acquisition::try_out(const lock& guess, size_t reach_symbols)
{
    const stretch ahead = follow(guess, reach_symbols);
    const lock& turn = ahead.empty() ? guess : ahead.back().state;
    return follow(turn.reversed(), ahead.size() + reach_symbols);
}

//! A carrier that is off by one point per symbol fits too, but for the filter's centre.
acquisition::stretch acquisition::best_alias(const stretch& found)
{
    // All start from one settled lock, and so cover the same symbols.
    const lock middle = found[found.size() / 2].state.reversed();
    std::vector<std::pair<lock, clock_line>> aliases;
    float least_line = 0;
    const int order = middle.points.symmetry();
    for (int points = -order / 2; points <= order / 2; points++) {
        lock alias = middle;
        alias.carrier.rate += two_pi * points / order;
        if (std::abs(alias.carrier.rate) > two_pi * farthest_carrier)
            continue;
        const clock_line line = clock_line_of(found, two_pi * points / order / sps);
        aliases.emplace_back(alias, line);
        if (line.size > 3.5f * line.size_by_chance)
            least_line = std::max(least_line, 0.6f * line.size);
    }

    // An echo tilts the spectrum, and may favour a filter that is off centre. But only
    // one that passes both edges of the signal's band shows the clock.
    stretch best;
    for (const auto& [alias, line] : aliases)
        if (line.size >= least_line) {
            stretch symbols = try_out(alias, found.size() / 2 + 1);
            if (merit(symbols) > merit(best))
                best = std::move(symbols);
        }
    return best;
}

//! The ripple of the power at the symbol rate, behind a filter that is off the carrier.
acquisition::clock_line acquisition::clock_line_of(const stretch& symbols,
                                                   double offset_rad_per_sample)
{
    gr_complex sum = 0;
    float square_sum = 0;
    for (const auto& symbol : symbols) {
        const lock& at = symbol.state;
        const auto power = [&](int quarters) {
            const double time = at.time() + quarters * at.clock.rate / 4;
            const double centre = at.carrier_rad_per_sample() + offset_rad_per_sample;
            return std::norm(d_filter.at(time, centre).value /
                             symbols[0].state.amplitude);
        };
        const gr_complex ripple{ power(0) - power(2), power(3) - power(1) };
        sum += ripple;
        square_sum += std::norm(ripple);
    }
    return { std::abs(sum), std::sqrt(square_sum) };
}

bool acquisition::is_signal(const stretch& symbols)
{
    if (symbols.size() < least_burst_symbols || total_evidence(symbols) < 30)
        return false;
    std::vector<gr_complex> values;
    double coherence = 0, noise = 0;
    for (const auto& symbol : symbols) {
        values.push_back(symbol.value);
        coherence += symbol.state.points.coherence(symbol.value);
        noise += symbol.noise_power / symbols.size();
    }
    const double deviation_by_chance = std::sqrt(symbols.size() / 2.0);
    // A square of points that are not resolved is evidence too, but of no use.
    if (symbols[0].state.points.kind == alphabet::qam && coherence < 0.2 * symbols.size())
        return false;
    return coherence > 7 * deviation_by_chance && !is_predictable(values, noise) &&
           has_open_eye(symbols);
}

//! At a wrong symbol rate, the points between the symbols fit as well as the symbols.
bool acquisition::has_open_eye(const stretch& symbols)
{
    double sum = 0, square_sum = 0;
    for (const auto& symbol : symbols) {
        const lock& at = symbol.state;
        const gr_complex between =
            sample_symbol(at, d_filter, std::copysign(0.5, at.clock.rate)).value;
        const float error_power = std::norm(between - at.points.nearest(between));
        const double excess =
            std::min(error_power, 2.f) - std::min(symbol.error_power, 2.f);
        sum += excess;
        square_sum += excess * excess;
    }
    return sum > 4 * std::sqrt(square_sum);
}

} // namespace gr::linklab::scope
