// SPDX-License-Identifier: GPL-3.0-or-later
#include "demodulator.h"

#include <utility>

namespace gr::linklab::scope {

namespace {
constexpr size_t training_symbols = 2048;
constexpr int filter_lookahead =
    receive_filter::reach + receive_filter::margin + (equalizer_reach / 2 + 2) * sps;
constexpr int search_lookahead =
    acquisition::trial_symbols * (sps + 1) + filter_lookahead;
} // namespace

demodulator::demodulator(const std::vector<alphabet>& alphabets,
                         double rolloff,
                         double dc_frequency,
                         bool equalize)
    : d_history(dc_frequency),
      d_filter(d_history, rolloff),
      d_plain(equalize ? std::make_unique<receive_filter>(d_filter) : nullptr),
      d_acquisition(alphabets, d_filter, d_plain.get())
{
}

void demodulator::add(const gr_complex* samples, size_t count)
{
    d_history.append(samples, count);
    advance();
    d_history.forget_before(d_searched - 2 * acquisition::most_samples_back);
}

void demodulator::finish()
{
    d_history.finish();
    advance();
}

void demodulator::advance()
{
    while (d_next ? follow() : search()) {
    }
}

//! One step, or false if that needs more samples.
bool demodulator::search()
{
    if (d_searched + (finished() ? 0 : acquisition::step_samples + search_lookahead) >=
        d_history.end())
        return false;
    d_searched += acquisition::step_samples;
    const double earliest = d_last_released ? d_last_released->time() + sps / 2 : 0;
    if (const auto first = d_acquisition.find_burst(d_searched, earliest))
        start_burst(*first);
    return true;
}

void demodulator::start_burst(lock first)
{
    // After a stumble, take the rotation that carries on from the symbols before.
    if (const auto& last = d_last_released;
        last && first.time() < last->time() + 16 * sps) {
        const double expected = last->carrier.value + last->carrier_rad_per_sample() *
                                                          (first.time() - last->time());
        first.carrier.value = expected + std::remainder(first.carrier.value - expected,
                                                        two_pi / first.points.symmetry());
    }
    d_next = first;
    d_edge = {};
    d_released = 0;
    d_training.clear();
    d_next_training = 0;
}

//! One symbol, or false if that needs more samples.
bool demodulator::follow()
{
    const bool at_end =
        d_next->time() + (finished() ? 0 : filter_lookahead) >= d_history.end();
    if (at_end && !finished())
        return false;
    if (at_end || d_edge.passed()) {
        release(d_edge.symbols());
        reporter.close();
        d_held.clear();
        d_next.reset();
        return true;
    }
    d_held.push_back(track(*d_next, d_filter));
    d_edge.add(d_held.back());
    release(d_edge.certain_symbols());
    return true;
}

void demodulator::release(int64_t burst_symbols)
{
    for (; d_released < burst_symbols; d_released++, d_held.pop_front()) {
        const tracked_symbol& symbol = d_held.front();
        const lock& state = symbol.state;
        const bool is_qpsk =
            state.points.points == 4 && state.points.kind == alphabet::psk;
        const gr_complex to_diagonals(M_SQRT1_2, M_SQRT1_2);
        const gr_complex turn = is_qpsk ? to_diagonals : std::conj(state.to_alphabet());
        symbols.push_back({ state.time(), symbol.value * turn });
        d_last_released = state;
        while (d_searched + acquisition::step_samples < state.time())
            d_searched += acquisition::step_samples;

        reporter.add({ d_released == 0,
                       state.points.points,
                       1,
                       state.time() / sps,
                       state.carrier_rad_per_sample() * sps / two_pi,
                       sps / state.clock.rate,
                       symbol.error_power,
                       symbol.noise_power });
        if (d_plain && d_released >= d_next_training)
            keep_training(state);
    }
}

//! Fits the equaliser anew: at once while that helps, and else after a rest.
void demodulator::keep_training(const lock& state)
{
    d_training.push_back(state);
    if (d_training.size() < training_symbols)
        return;
    const equalizer_fit fit(std::exchange(d_training, {}), *d_plain);
    if (auto taps = fit.better_than(d_filter.equalizer()))
        d_filter.set_equalizer(std::move(*taps));
    else
        d_next_training = d_released + 2 * training_symbols;
}

} // namespace gr::linklab::scope
