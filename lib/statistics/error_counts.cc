// SPDX-License-Identifier: GPL-3.0-or-later
#include "statistics/bursts.h"
#include "statistics/chance.h"
#include "statistics/in_doubles.h"
#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <gnuradio/linklab/error_counts.h>

namespace gr::linklab {

namespace {

constexpr double tail = 0.025, normal_quantile = 1.959963984540054;

//! Clopper and Pearson's interval, for counts that need not be whole.
std::pair<double, double> binomial_interval(double events, double trials)
{
    const double rate = events / trials, others = trials - events;
    // The two limiting forms are as exact as a result is printed, and the general one is
    // slow there.
    if (std::min(events, others) > 1e7) {
        const double margin = normal_quantile * std::sqrt(rate * (1 - rate) / trials);
        return { rate - margin, rate + margin };
    }
    if (rate < 1e-6 && trials > 1e9)
        return { events > 0
                     ? boost::math::gamma_p_inv(events, tail, in_doubles()) / trials
                     : 0,
                 boost::math::gamma_q_inv(events + 1, tail, in_doubles()) / trials };
    const auto lower_bound = [](double hits, double misses) {
        return hits > 0.01 ? boost::math::ibeta_inv(hits, misses + 1, tail, in_doubles())
                           : 0;
    };
    return { lower_bound(events, others),
             others > 0.01
                 ? boost::math::ibetac_inv(events + 1, others, tail, in_doubles())
                 : 1 };
}

//! How many times the variance of the errors exceeds that of independent bits.
double design_effect(const error_counts& counts)
{
    const double errors = counts.bit_error_sum, groups = counts.groups;
    if (errors <= 0 || counts.ber() >= 1)
        return 1;
    if (groups < 2)
        return errors;
    const double scatter =
        std::max(0.0, counts.group_square_sum - errors * errors / groups);
    return scatter * groups / (groups - 1) / (errors * (1 - counts.ber())) *
           student_factor(groups);
}

//! Those that outlast a group.
found_bursts bursts_in(const error_counts& counts)
{
    return counts.batches.empty() || counts.weighted
               ? found_bursts{}
               : find_bursts(counts, std::max(1.0, design_effect(counts)));
}

//! The sums of a run at the k-th length of batch.
batch_sums batches_at(const error_counts& run, size_t k)
{
    if (!run.batches.empty()) // a whole run is one batch at all greater lengths
        return run.batches[std::min(k, run.batches.size() - 1)];
    const double group_bits = double(run.bits) / std::max<uint64_t>(run.groups, 1);
    return { run.group_square_sum,
             run.bit_error_sum * group_bits,
             run.bits * group_bits };
}

std::vector<batch_sums> joined_batches(const error_counts& one, const error_counts& other)
{
    std::vector<batch_sums> joined(std::max(one.batches.size(), other.batches.size()));
    for (size_t k = 0; k < joined.size(); k++) {
        const auto a = batches_at(one, k), b = batches_at(other, k);
        joined[k] = { a.errors_squared + b.errors_squared,
                      a.errors_by_bits + b.errors_by_bits,
                      a.bits_squared + b.bits_squared };
    }
    return joined;
}

} // namespace

error_counts& error_counts::operator+=(const error_counts& other)
{
    batches = joined_batches(*this, other);
    bits += other.bits;
    bit_errors += other.bit_errors;
    symbols += other.symbols;
    symbol_errors += other.symbol_errors;
    groups += other.groups;
    bit_error_sum += other.bit_error_sum;
    symbol_error_sum += other.symbol_error_sum;
    group_square_sum += other.group_square_sum;
    burst_bits = std::max(burst_bits, other.burst_bits);
    weighted |= other.weighted;
    slips += other.slips;
    lost_bits += other.lost_bits;
    extra_bits += other.extra_bits;
    unmatched_bits += other.unmatched_bits;
    early_bits += other.early_bits;
    early_errors += other.early_errors;
    return *this;
}

double error_counts::ber() const { return bits ? bit_error_sum / bits : NAN; }

double error_counts::ser() const { return symbols ? symbol_error_sum / symbols : NAN; }

double error_counts::independent_errors() const
{
    if (!(group_square_sum > 0))
        return 0;
    const double by_groups = bit_error_sum * bit_error_sum / group_square_sum;
    // A few long fades may be alike by chance, and then their scatter proves nothing.
    constexpr double most_per_batch = 4;
    const auto [effect, batches] = bursts_in(*this);
    return effect > 0
               ? std::min({ by_groups, bit_error_sum / effect, most_per_batch * batches })
               : by_groups;
}

std::pair<double, double> error_counts::interval() const
{
    if (bits == 0 || !std::isfinite(bit_error_sum))
        return { 0, 1 };
    const double errors = std::min<double>(bit_error_sum, bits);
    const auto bounds = [&](double errors_per_event) {
        if (!(errors_per_event > 1e-250)) // weights so small that their squares are lost
            errors_per_event = 1;
        return binomial_interval(errors / errors_per_event, bits / errors_per_event);
    };
    if (weighted)
        return bounds(design_effect(*this));

    // The rare deep fades that hold most errors may not have come yet, and then the
    // scatter is too small as well. So the upper bound reckons with one more bad group,
    // or with a burst of three times the size of those seen.
    const double group_bits = double(bits) / std::max<uint64_t>(groups, 1);
    const double found = bursts_in(*this).effect;
    const double effect = std::max({ 1.0, design_effect(*this), found });
    const double burst = std::max({ burst_bits, effect, 3 * found });
    const double most =
        found > 0 ? bits
                  : std::max(group_bits,
                             batches.empty() ? 0 : std::min<double>(burst_bits, bits));
    const auto as_seen = bounds(std::min(effect, most));
    if (burst == effect)
        return as_seen;
    const double with_burst = (effect * errors + burst * burst) / (errors + burst);
    return { as_seen.first, bounds(std::min(with_burst, most)).second };
}

bool error_counts::related() const
{
    constexpr uint64_t too_few_to_tell = 256;
    return bits > 0 && (bits < too_few_to_tell || beats_chance(*this));
}

} // namespace gr::linklab
