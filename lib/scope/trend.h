// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>

namespace gr::linklab::scope {

//! A Kalman filter for a value, its change per symbol, and the change of that.
struct trend {
    using triple = std::array<double, 3>;

    double value = 0, rate = 0, drift = 0;
    std::array<triple, 3> covariance{};

    void set_deviations(const triple& deviations)
    {
        for (int i = 0; i < 3; i++)
            covariance[i][i] = deviations[i] * deviations[i];
    }

    //! `error` is a measurement less `value`.
    void correct(double error, double variance)
    {
        const triple shared = covariance[0];
        const double weight = 1 / (shared[0] + variance);
        value += shared[0] * weight * error;
        rate += shared[1] * weight * error;
        drift += shared[2] * weight * error;
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++)
                covariance[i][j] -= shared[i] * shared[j] * weight;
    }

    //! Goes on by one symbol, in which each of the three wanders with the given variance.
    void advance(const triple& wander, double scale = 1)
    {
        step(value, rate, drift);
        for (auto& row : covariance)
            step(row[0], row[1], row[2]);
        for (int i = 0; i < 3; i++)
            step(covariance[0][i], covariance[1][i], covariance[2][i]);
        for (int i = 0; i < 3; i++) {
            covariance[i][i] += scale * wander[i];
            for (int j = 0; j < i; j++) // or rounding errors would add up for ever
                covariance[i][j] = covariance[j][i];
        }
    }

private:
    static void step(double& value, double& rate, double drift)
    {
        value += rate + drift / 2;
        rate += drift;
    }
};

} // namespace gr::linklab::scope
