// SPDX-License-Identifier: GPL-3.0-or-later
// The generators' statistics. Each limit is 4.5 standard errors of what is measured.
#include "every_target.h"
#include "kernels/random.h"
#include "kernels/targets.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

using namespace gr::linklab::kernels;

namespace {

constexpr double limit = 4.5;

std::vector<float> normals(uint64_t key, size_t count)
{
    std::vector<float> values(count);
    normal_stream(key).add(nullptr, 1, count, values.data());
    return values;
}

double mean_product(const float* a, const float* b, size_t count)
{
    return std::transform_reduce(a, a + count, b, 0.0) / count;
}

void check_tail(double seen, double draws, double sigmas)
{
    const double expected = draws * std::erfc(sigmas / M_SQRT2);
    BOOST_CHECK_MESSAGE(std::abs(seen - expected) < limit * std::sqrt(expected),
                        seen << " beyond " << sigmas << " sigma, not " << expected);
}

} // namespace

BOOST_AUTO_TEST_SUITE(generators)

BOOST_AUTO_TEST_CASE(each_target_is_really_chosen)
{
    std::vector<std::string> chosen;
    on_every_target([&] { chosen.push_back(simd_targets().front()); });
    BOOST_CHECK(!chosen.empty() && chosen == simd_targets());
}

BOOST_AUTO_TEST_CASE(noise_is_standard_normal)
{
    uint64_t key = 0;
    on_every_target([&] {
        constexpr size_t count = 1 << 21, bins = 64;
        double sum = 0, squares = 0, fourths = 0;
        std::vector<double> histogram(bins);
        for (const double value : normals(key++, count)) {
            sum += value;
            squares += value * value;
            fourths += value * value * value * value;
            histogram.at(size_t(std::erfc(value / M_SQRT2) / 2 * bins))++;
        }
        BOOST_CHECK_SMALL(sum / count, limit / std::sqrt(count));
        BOOST_CHECK_SMALL(squares / count - 1, limit * std::sqrt(2.0 / count));
        BOOST_CHECK_SMALL(fourths / count - 3, limit * std::sqrt(96.0 / count));
        double chi_square = 0;
        for (const double seen : histogram)
            chi_square += std::pow(seen - count / bins, 2) / (count / bins);
        BOOST_CHECK_SMALL(chi_square - (bins - 1), limit * std::sqrt(2.0 * (bins - 1)));
    });
}

BOOST_AUTO_TEST_CASE(noise_is_white_and_so_is_its_power)
{
    uint64_t key = 100;
    on_every_target([&] {
        constexpr size_t count = 1 << 18, longest_lag = 1 << 16;
        const auto values = normals(key++, count + longest_lag);
        // Two values that share a radius by mistake are uncorrelated, but their squares
        // are not.
        auto powers = values;
        for (float& value : powers)
            value = (value * value - 1) / float(M_SQRT2);
        // Short lags pair the lanes of a vector, long ones would show a pool.
        for (size_t lag = 1; lag <= longest_lag; lag = lag < 64 ? lag + 1 : 2 * lag)
            for (const float* series : { values.data(), std::as_const(powers).data() }) {
                BOOST_TEST_INFO("lag " << lag);
                BOOST_CHECK_SMALL(mean_product(series, series + lag, count),
                                  limit / std::sqrt(count));
            }
        BOOST_CHECK_SMALL(mean_product(values.data(), normals(key, count).data(), count),
                          limit / std::sqrt(count));
    });
}

BOOST_AUTO_TEST_CASE(noise_has_its_tails_at_4_and_5_sigma)
{
    constexpr size_t draws = 1 << 27; // 77 are expected beyond 5 sigma
    uint64_t key = 200;
    double all_draws = 0, all_beyond_5 = 0;
    on_every_target([&] {
        normal_stream noise(key++);
        std::vector<float> values(4096);
        double beyond_4 = 0, beyond_5 = 0, upward = 0;
        for (size_t done = 0; done < draws; done += values.size()) {
            noise.add(nullptr, 1, values.size(), values.data());
            for (const float value : values)
                if (!(std::abs(value) <= 4)) {
                    BOOST_REQUIRE_LE(std::abs(value), 7.45f);
                    beyond_4++;
                    beyond_5 += std::abs(value) > 5;
                    upward += value > 0;
                }
        }
        check_tail(beyond_4, draws, 4);
        check_tail(beyond_5, draws, 5);
        check_tail(upward, draws / 2, 4);
        all_draws += draws;
        all_beyond_5 += beyond_5;
    });
    check_tail(all_beyond_5, all_draws, 5);
}

BOOST_AUTO_TEST_CASE(complex_noise_is_circular_and_added_to_the_signal)
{
    on_every_target([] {
        constexpr size_t count = 100'003;
        const cf32 signal(3, -1);
        std::vector<cf32> samples(count, signal);
        normal_stream(300).add(samples.data(), 0.5f, count, samples.data());
        std::complex<double> sum, squares;
        double power = 0;
        for (const cf32 sample : samples) {
            const std::complex<double> noise = (sample - signal) / 0.5f;
            sum += noise;
            squares += noise * noise;
            power += std::norm(noise);
        }
        BOOST_CHECK_SMALL(power / count - 1, limit / std::sqrt(count));
        BOOST_CHECK_SMALL(std::abs(sum) / count, limit / std::sqrt(count));
        BOOST_CHECK_SMALL(std::abs(squares) / count, limit * std::sqrt(2.0 / count));
    });
}

BOOST_AUTO_TEST_CASE(sequences_follow_neither_the_requests_nor_the_target)
{
    constexpr size_t longest = 150, count = longest * (longest + 1) / 2;
    const auto first_normals = normals(400, count);
    std::vector<uint8_t> first_bytes(count);
    byte_stream(400, 0x3f).fill(count, first_bytes.data());
    BOOST_CHECK_EQUAL(*std::max_element(first_bytes.begin(), first_bytes.end()), 0x3f);

    on_every_target([&] {
        normal_stream noise(400);
        byte_stream labels(400, 0x3f);
        std::vector<float> values(count);
        std::vector<uint8_t> bytes(count);
        for (size_t size = 0, done = 0; size <= longest; done += size++) {
            noise.add(nullptr, 1, size, values.data() + done);
            labels.fill(size, bytes.data() + done);
        }
        BOOST_CHECK(bytes == first_bytes);
        BOOST_CHECK(values == normals(400, count));
        // Targets without a fused multiply-add round differently.
        BOOST_CHECK(std::equal(
            values.begin(), values.end(), first_normals.begin(), [](float a, float b) {
                return std::abs(a - b) < 1e-5f;
            }));
    });
}

BOOST_AUTO_TEST_SUITE_END()
