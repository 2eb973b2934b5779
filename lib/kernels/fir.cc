// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fir.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fir.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {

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
    for (size_t p = 0; p < count; p++) {
        const float* window = reinterpret_cast<const float*>(in[p]) + first;
        for (size_t j = 0; j < length; j++, window += 2) {
            const float tap = taps[p * length + j];
            if (tap == 0) // pads a polyphase branch
                continue;
            for (size_t v = 0; v < vectors; v++)
                sums[v] =
                    hn::MulAdd(splat(tap), load(df, window + v * lanes, left), sums[v]);
        }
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
    for (size_t i = 0; i < n; i += lanes) {
        cvec sum = czero();
        for (size_t j = 0; j < length; j++)
            sum = mul_add(splat(taps[j]), load(in + i + j, n - i), sum);
        store(sum, out + i, n - i);
    }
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
