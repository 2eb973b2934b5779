// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/arguments.h"
#include <gnuradio/linklab/rrc_taps.h>
#include <numeric>

namespace gr::linklab {

std::vector<float> rrc_taps(int samples_per_symbol, double rolloff, int span)
{
    const size_t last = checked_count("samples_per_symbol", samples_per_symbol, 2, 256) *
                        checked_count("span", span, 1, 1024);
    const double a = checked_number("rolloff", rolloff, 0, 1);
    const auto sinc = [](double x) {
        return x == 0 ? 1 : std::sin(M_PI * x) / (M_PI * x);
    };

    // The flat band and the two skirts, transformed one by one. Unlike the usual
    // quotient, this form has no 0 / 0 at t = 1 / (4 a).
    std::vector<double> pulse;
    for (size_t i = 0; i <= last; i++) {
        const double t = (i - last / 2.0) / samples_per_symbol;
        pulse.push_back((1 - a) * sinc((1 - a) * t) +
                        a * sinc(a * t + 0.25) * std::cos(M_PI * (t + 0.25)) +
                        a * sinc(a * t - 0.25) * std::cos(M_PI * (t - 0.25)));
    }
    const double energy =
        std::inner_product(pulse.begin(), pulse.end(), pulse.begin(), 0.0);
    std::vector<float> taps;
    for (const double value : pulse)
        taps.push_back(value / std::sqrt(energy));
    return taps;
}

} // namespace gr::linklab
