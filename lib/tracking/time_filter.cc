// SPDX-License-Identifier: GPL-3.0-or-later
#include "tracking/time_filter.h"

#include <algorithm>
#include <cmath>

namespace gr::linklab {

namespace {

//! Solves with a small positive definite matrix, by Cholesky's factors.
class cholesky
{
public:
    cholesky(std::vector<double> matrix, size_t size)
        : d_lower(std::move(matrix)), d_size(size)
    {
        for (size_t i = 0; i < size; i++)
            for (size_t j = 0; j <= i; j++) {
                double& entry = d_lower[i * size + j];
                for (size_t k = 0; k < j; k++)
                    entry -= at(i, k) * at(j, k);
                entry = i == j ? std::sqrt(entry) : entry / at(j, j);
            }
    }

    void solve(double* x) const
    {
        for (size_t i = 0; i < d_size; i++) {
            for (size_t k = 0; k < i; k++)
                x[i] -= at(i, k) * x[k];
            x[i] /= at(i, i);
        }
        for (size_t i = d_size; i-- > 0;) {
            for (size_t k = i + 1; k < d_size; k++)
                x[i] -= at(k, i) * x[k];
            x[i] /= at(i, i);
        }
    }

private:
    double at(size_t row, size_t column) const { return d_lower[row * d_size + column]; }

    std::vector<double> d_lower;
    const size_t d_size;
};

} // namespace

time_filter::time_filter(const pilot_frame& frame, size_t reach)
    : d_frame(frame), d_reach(reach), d_sums(1)
{
    for (size_t apart = 0; apart <= 2 * reach; apart++)
        d_between.push_back(between_soundings(apart));
    const double furthest = (reach + 1) * frame.rows();
    for (double lag = -furthest; lag <= furthest; lag++)
        d_sums.push_back(d_sums.back() + correlation(lag));
}

double time_filter::correlation(double rows) const
{
    return ::j0(2 * M_PI * d_frame.doppler * rows) *
           std::exp(-M_PI * d_frame.linewidth * std::abs(rows));
}

// The pilots are orthogonal only while the channel holds still, so this includes what
// leaks in from the other antennas, as a mean over the antennas.
double time_filter::between_soundings(size_t frames_apart) const
{
    const double pilots = d_frame.pilot_rows, tx = d_frame.tx;
    double sum = 0;
    for (double lag = 1 - pilots; lag < pilots; lag++) {
        double overlap = 0;
        for (double other = 1 - tx; other < tx; other++)
            overlap +=
                (1 - std::abs(other) / tx) * std::cos(2 * M_PI * other * lag / pilots);
        sum += (pilots - std::abs(lag)) * overlap *
               correlation(frames_apart * d_frame.rows() + lag);
    }
    return sum / (pilots * pilots);
}

time_filter::design time_filter::solve(size_t before,
                                       size_t after,
                                       const sounding_powers& powers,
                                       bool unbiased) const
{
    // Less noise than this would ask for weights that floats cannot sum.
    const double noise = std::max(powers.noise, 1e-9);
    const size_t count = before + 1 + after;
    std::vector<double> covariance;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++)
            covariance.push_back(powers.signal * d_between[i > j ? i - j : j - i] +
                                 (i == j) * noise);
    const cholesky factors(covariance, count);

    design result;
    std::vector<double> cross(count);
    for (size_t row = d_frame.pilot_rows; row < d_frame.rows(); row++) {
        for (size_t i = 0; i < count; i++) {
            const size_t end = (d_reach + 1 + before - i) * d_frame.rows() + row + 1;
            cross[i] = powers.shared * (d_sums[end] - d_sums[end - d_frame.pilot_rows]) /
                       d_frame.pilot_rows;
        }
        const auto weights =
            result.weights.insert(result.weights.end(), cross.begin(), cross.end());
        factors.solve(&*weights);
        double explained = 0;
        for (size_t i = 0; i < count; i++)
            explained += weights[i] * cross[i];
        const double scale = unbiased ? 1 / std::max(explained, 1e-6) : 1;
        for (size_t i = 0; i < count; i++)
            weights[i] *= scale;
        result.errors.push_back(std::max(1 - explained, 0.0) * scale);
    }
    return result;
}

} // namespace gr::linklab
