// SPDX-License-Identifier: GPL-3.0-or-later
#include "every_target.h"
#include "kernels/fft.h"

#include <cmath>
#include <random>

using namespace gr::linklab::kernels;

BOOST_AUTO_TEST_CASE(the_fft_is_the_sum_that_defines_it)
{
    on_every_target([] {
        std::mt19937 engine;
        std::uniform_real_distribution<float> uniform(-1, 1);
        for (size_t size = 256; size <= 8192; size *= 2)
            for (const bool inverse : { false, true }) {
                std::vector<cf32> in(size), out(size);
                for (auto& sample : in)
                    sample = { uniform(engine), uniform(engine) };
                fft(size).transform(in.data(), out.data(), inverse);

                const double step = (inverse ? 2 : -2) * std::acos(-1.0) / size;
                for (size_t k = 0; k < size; k += size / 32 - 1) {
                    std::complex<double> sum = 0;
                    for (size_t n = 0; n < size; n++)
                        sum += std::complex<double>(in[n]) *
                               std::polar(1.0, step * (k * n % size));
                    BOOST_REQUIRE_SMALL(std::abs(sum - std::complex<double>(out[k])),
                                        1e-6 * std::sqrt(size));
                }
            }
    });
}
