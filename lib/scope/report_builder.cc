// SPDX-License-Identifier: GPL-3.0-or-later
#include "report_builder.h"

#include <algorithm>

namespace gr::linklab::scope {

namespace {

constexpr size_t report_symbols = 256;
constexpr size_t group_symbols = 16;

//! Marks the groups of symbols around a gap in the samples, whose errors are not noise.
std::vector<bool> disturbed_groups(const std::vector<psk_report>& symbols)
{
    std::vector<double> errors((symbols.size() + group_symbols - 1) / group_symbols);
    for (size_t k = 0; k < symbols.size(); k++) {
        const size_t left = symbols.size() - k / group_symbols * group_symbols;
        errors[k / group_symbols] +=
            symbols[k].error_power / std::min(left, group_symbols);
    }
    std::vector<double> sorted = errors;
    std::sort(sorted.begin(), sorted.end());
    std::vector<bool> disturbed;
    for (const double error : errors)
        disturbed.push_back(error > 3.5 * sorted[sorted.size() / 3]);
    return disturbed;
}

} // namespace

void report_builder::add(const psk_report& symbol)
{
    if (symbol.starts_burst)
        close();
    d_symbols.push_back(symbol);
    if (d_symbols.size() == report_symbols)
        close();
}

void report_builder::close()
{
    if (d_symbols.empty())
        return;
    const std::vector<bool> disturbed = disturbed_groups(d_symbols);
    psk_report report = d_symbols.front();
    report.symbols = d_symbols.size();
    for (const auto field : { &psk_report::carrier,
                              &psk_report::symbol_rate,
                              &psk_report::error_power,
                              &psk_report::noise_power,
                              &psk_report::deviation }) {
        double sum = 0, count = 0;
        for (size_t k = 0; k < d_symbols.size(); k++)
            if (!disturbed[k / group_symbols]) {
                sum += d_symbols[k].*field;
                count++;
            }
        report.*field = sum / count;
    }
    reports.push_back(report);
    d_symbols.clear();
}

} // namespace gr::linklab::scope
