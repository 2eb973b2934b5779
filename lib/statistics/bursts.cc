// SPDX-License-Identifier: GPL-3.0-or-later
#include "statistics/bursts.h"

#include "statistics/in_doubles.h"
#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

namespace gr::linklab {

namespace {

constexpr double false_alarm_rate = 5e-4; // at each length of batch
constexpr double fewest_batches = 1.5;

//! What the batches of one length show.
struct batch_scatter {
    double batches; // fewer than their number, if they differ in size
    double effect;
};

batch_scatter scatter_of(const batch_sums& sums, const error_counts& counts)
{
    const double bits = counts.bits, errors = counts.bit_errors, rate = errors / bits;
    const double batches = bits * bits / sums.bits_squared;
    const double scatter = sums.errors_squared - 2 * rate * sums.errors_by_bits +
                           rate * rate * sums.bits_squared;
    return { batches, scatter / (1 - 1 / batches) / (errors * (1 - rate)) };
}

//! Whether chance cannot explain the scatter, if errors come in events of `effect` bits.
bool exceeds(const batch_scatter& seen, double effect, double errors)
{
    const double ratio = seen.effect / effect, half_degrees = (seen.batches - 1) / 2;
    if (!(ratio > 1 + 3 / std::sqrt(half_degrees)))
        return false;
    // The scatter of many events is chi-squared. That of few rises in steps, with the
    // number of pairs that share a batch, which is Poisson's.
    const double events = errors / effect;
    const double chance_pairs = events * events / (2 * seen.batches);
    const double pairs = chance_pairs + (ratio - 1) * events / 2;
    constexpr double surely_normal = 1e6;
    return (half_degrees > surely_normal ||
            boost::math::gamma_q(half_degrees, half_degrees * ratio, in_doubles()) <
                false_alarm_rate) &&
           (pairs > surely_normal ||
            boost::math::gamma_p(pairs, chance_pairs, in_doubles()) < false_alarm_rate);
}

} // namespace

double student_factor(double trials)
{
    if (trials > 1000)
        return 1;
    const boost::math::students_t_distribution<double, in_doubles> student(trials - 1);
    return std::pow(quantile(student, 0.975) / 1.959963984540054, 2);
}

found_bursts find_bursts(const error_counts& counts, double known_effect)
{
    if (counts.bit_errors == 0 || counts.bit_errors >= counts.bits)
        return {};
    std::vector<batch_scatter> scales;
    for (const auto& sums : counts.batches)
        if (const auto seen = scatter_of(sums, counts); seen.batches >= fewest_batches)
            scales.push_back(seen);

    // The scatter grows with the batches until they outlast the bursts.
    double effect = known_effect;
    size_t outlasting = scales.size();
    for (size_t k = 0; k < scales.size(); k++) {
        if (exceeds(scales[k], effect, counts.bit_errors)) {
            effect = scales[k].effect;
            outlasting = k;
        }
    }
    // It may then still be growing, too slowly to prove, as it does under Doppler.
    double most = 0;
    for (size_t k = outlasting; k < scales.size(); k++) {
        const auto [batches, seen] = scales[k];
        if (k == outlasting || batches >= (k < outlasting + 3 ? 4 : 24))
            most = std::max(most, seen * student_factor(std::max(2.0, batches)));
    }
    return { most, outlasting < scales.size() ? scales[outlasting].batches : 0 };
}

} // namespace gr::linklab
