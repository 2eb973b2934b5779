// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fir.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fir.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {

// Taps this far apart meet the same vector of samples, one output vector later. It is the
// same on every target, so that all add their products in one order.
constexpr size_t tap_spacing = 4;

//! Adds the products of `group` such taps, and loads each vector of samples once for all.
template <size_t group, size_t vectors>
HWY_INLINE void
add_taps(const float* taps, const float* window, size_t left, fvec (&sums)[vectors])
{
    constexpr size_t spacing = 2 * tap_spacing;
    constexpr size_t last = (vectors - 1) * lanes + (group - 1) * spacing;
    fvec factors[group];
    for (size_t k = 0; k < group; k++)
        factors[k] = splat(taps[k * tap_spacing]);
    const auto samples_at = [=](size_t at) HWY_ATTR {
        const auto loaded = [=](size_t from) HWY_ATTR {
            return in_register(load(df, window + from, left));
        };
#if HWY_MAX_BYTES >= 64
        // Halfway between two vectors that are loaded anyway.
        if (vectors > 1 && at % lanes == spacing)
            return hn::ConcatLowerUpper(df, loaded(at + spacing), loaded(at - spacing));
#endif
        return loaded(at);
    };
    HWY_UNROLL(32)
    for (size_t at = 0; at <= last; at += std::min(lanes, spacing)) {
        const fvec samples = samples_at(at);
        HWY_UNROLL(4)
        for (size_t k = 0; k < group; k++) {
            const size_t output = at - k * spacing;
            if (output % lanes == 0 && output / lanes < vectors)
                sums[output / lanes] =
                    hn::MulAdd(factors[k], samples, sums[output / lanes]);
        }
    }
}

//! Real taps treat I and Q alike, so the samples are filtered as plain floats.
template <size_t vectors>
HWY_INLINE void correlate_floats(const_planes in,
                                 size_t count,
                                 const float* taps,
                                 size_t length,
                                 size_t first,
                                 size_t left,
                                 float* out)
{
    fvec sums[vectors];
    for (auto& sum : sums)
        sum = hn::Zero(df);
    for (size_t p = 0; p < count; p++, taps += length) {
        const float* window = reinterpret_cast<const float*>(in[p]) + first;
        // A zero at either end only pads a polyphase branch.
        size_t j = taps[0] == 0;
        const size_t end = length - (taps[length - 1] == 0);
        for (; j + 3 * tap_spacing <= end; j += 3 * tap_spacing)
            for (size_t tap = j; tap < j + tap_spacing; tap++)
                add_taps<3>(taps + tap, window + 2 * tap, left, sums);
        for (; j < end; j++)
            add_taps<1>(taps + j, window + 2 * j, left, sums);
    }
    for (size_t v = 0; v < vectors; v++)
        store(df, sums[v], out + first + v * lanes, left);
}

void correlate_real_taps(
    const_planes in, size_t count, const float* taps, size_t length, size_t n, cf32* out)
{
    constexpr size_t unroll = 8; // enough independent sums to hide the latency
    auto* floats = reinterpret_cast<float*>(out);
    size_t i = 0;
    for (; i + unroll * lanes <= 2 * n; i += unroll * lanes)
        correlate_floats<unroll>(in, count, taps, length, i, lanes, floats);
    for (; i < 2 * n; i += lanes)
        correlate_floats<1>(in, count, taps, length, i, 2 * n - i, floats);
}

void correlate_complex_taps(
    const cf32* in, const cf32* taps, size_t length, size_t n, cf32* out)
{
    for_each_vector(n, [=](size_t i, auto left) HWY_ATTR {
        cvec sum = czero();
        for (size_t j = 0; j < length; j++)
            sum = mul_add(splat(taps[j]), load_mixed(in + i + j, left), sum);
        store_mixed(sum, out + i, left);
    });
}

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::linklab::kernels {

HWY_EXPORT(correlate_real_taps);
HWY_EXPORT(correlate_complex_taps);

void correlate_real_taps(
    const_planes in, size_t count, const float* taps, size_t length, size_t n, cf32* out)
{
    HWY_DYNAMIC_DISPATCH(correlate_real_taps)(in, count, taps, length, n, out);
}

void correlate_complex_taps(
    const cf32* in, const cf32* taps, size_t length, size_t n, cf32* out)
{
    HWY_DYNAMIC_DISPATCH(correlate_complex_taps)(in, taps, length, n, out);
}

} // namespace gr::linklab::kernels
#endif
