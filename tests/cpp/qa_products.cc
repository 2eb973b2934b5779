// SPDX-License-Identifier: GPL-3.0-or-later
// The radio receiver's kernels, against sums in doubles.
#include "every_target.h"
#include "kernels/products.h"

#include <vector>

using namespace gr::linklab::kernels;

namespace {

std::vector<cf32> spiral(size_t count, float turn)
{
    std::vector<cf32> values;
    for (size_t i = 0; i < count; i++)
        values.push_back(std::polar(1 + 0.01f * i, turn * i * i));
    return values;
}

} // namespace

BOOST_AUTO_TEST_CASE(inner_product_of_any_length)
{
    on_every_target([] {
        for (const size_t n : { 0, 1, 7, 16, 75 }) {
            const auto a = spiral(n, 0.3f), b = spiral(n, -0.7f);
            std::complex<double> sum = 0;
            for (size_t i = 0; i < n; i++)
                sum += a[i] * std::conj(b[i]);
            BOOST_TEST(std::abs(inner_product(a.data(), b.data(), n) - cf32(sum)) <
                       1e-4f);
        }
    });
}

BOOST_AUTO_TEST_CASE(filter_at_takes_each_outputs_own_samples_and_taps)
{
    on_every_target([] {
        constexpr size_t length = 24;
        const auto in = spiral(50, 0.3f);
        std::vector<float> taps;
        for (size_t j = 0; j < 2 * length; j++)
            taps.insert(taps.end(), 2, std::sin(float(j * j)));
        const bank_output at[] = { { 0, 0 }, { 3, length }, { 26, 0 } };
        cf32 out[3];
        filter_at(in.data(), taps.data(), length, at, 3, out);
        for (size_t i = 0; i < 3; i++) {
            std::complex<double> sum = 0;
            for (size_t j = 0; j < length; j++)
                sum += taps[2 * (at[i].first_tap + j)] * in[at[i].first_sample + j];
            BOOST_TEST(std::abs(out[i] - cf32(sum)) < 1e-4f);
        }
    });
}
