// SPDX-License-Identifier: GPL-3.0-or-later
#include "demodulator.h"

namespace gr::linklab::scope {

namespace {
constexpr int report_symbols = 256;
constexpr int filter_lookahead = receive_filter::reach + receive_filter::margin + 2 * sps;
constexpr int search_lookahead =
    acquisition::trial_symbols * (sps + 1) + filter_lookahead;
} // namespace

demodulator::demodulator(int order, double rolloff, double dc_frequency)
    : d_history(dc_frequency),
      d_filter(d_history, rolloff),
      d_acquisition(order, d_history, d_filter)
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
                                                        two_pi / first.order);
    }
    d_next = first;
    d_edge = {};
    d_released = 0;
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
        close_report();
        d_held.clear();
        d_next.reset();
        return true;
    }
    d_held.push_back(track(*d_next, d_filter, d_history));
    d_edge.add(d_held.back());
    release(d_edge.certain_symbols());
    return true;
}

void demodulator::release(int64_t burst_symbols)
{
    for (; d_released < burst_symbols; d_released++, d_held.pop_front()) {
        const tracked_symbol& symbol = d_held.front();
        const lock& state = symbol.state;
        const gr_complex to_diagonals(M_SQRT1_2, M_SQRT1_2);
        symbols.push_back(state.order == 4 ? symbol.value * to_diagonals : symbol.value);
        times.push_back(state.time());
        d_last_released = state;
        while (d_searched + acquisition::step_samples < state.time())
            d_searched += acquisition::step_samples;

        if (d_report.symbols++ == 0) {
            d_report.starts_burst = d_released == 0;
            d_report.order = state.order;
            d_report.time = state.time() / sps;
        }
        d_report.carrier += state.carrier_rad_per_sample() * sps / two_pi;
        d_report.symbol_rate += sps / state.clock.rate;
        d_report.error_power += symbol.error_power;
        d_report.noise_power += symbol.noise_power;
        if (d_report.symbols == report_symbols)
            close_report();
    }
}

void demodulator::close_report()
{
    if (d_report.symbols == 0)
        return;
    for (double* sum : { &d_report.carrier,
                         &d_report.symbol_rate,
                         &d_report.error_power,
                         &d_report.noise_power })
        *sum /= d_report.symbols;
    reports.push_back(d_report);
    d_report = {};
}

} // namespace gr::linklab::scope
