// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/products.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/products.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {

HWY_INLINE cf32 total_of(const cvec& sums)
{
    return { hn::GetLane(hn::SumOfLanes(df, sums.re)),
             hn::GetLane(hn::SumOfLanes(df, sums.im)) };
}

cf32 inner_product(const cf32* a, const cf32* b, size_t n)
{
    cvec sums = czero();
    for_each_vector(n, [&](size_t i, auto left) HWY_ATTR {
        // The product is not fused with the sum, so that only one addition waits for the
        // last.
        sums = add(sums, mul(load_mixed(a + i, left), conj(load_mixed(b + i, left))));
    });
    return total_of(sums);
}

void filter_at(const cf32* in,
               const float* taps,
               size_t length,
               const bank_output* at,
               size_t n,
               cf32* out)
{
    constexpr size_t step =
        16; // floats; the same on every target, and so is the rounding
    for (size_t i = 0; i < n; i++) {
        const auto* samples = reinterpret_cast<const float*>(in + at[i].first_sample);
        const float* weights = taps + 2 * at[i].first_tap;
        fvec sums[step / lanes];
        for (auto& sum : sums)
            sum = hn::Zero(df);
        for (size_t j = 0; j < 2 * length; j += step)
            for (size_t v = 0; v < step / lanes; v++)
                sums[v] = hn::MulAdd(hn::LoadU(df, weights + j + v * lanes),
                                     hn::LoadU(df, samples + j + v * lanes),
                                     sums[v]);
        float parts[step], halves[4];
        for (size_t v = 0; v < step / lanes; v++)
            hn::StoreU(sums[v], df, parts + v * lanes);
        constexpr hn::CappedTag<float, 4> d4;
        const auto part = [&](size_t k) HWY_ATTR { return hn::LoadU(d4, parts + k); };
        for (size_t k = 0; k < 4; k += hn::MaxLanes(d4))
            hn::StoreU(
                (part(k) + part(k + 8)) + (part(k + 4) + part(k + 12)), d4, halves + k);
        out[i] = { halves[0] + halves[2], halves[1] + halves[3] };
    }
}

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::linklab::kernels {

HWY_EXPORT(inner_product);
HWY_EXPORT(filter_at);

cf32 inner_product(const cf32* a, const cf32* b, size_t n)
{
    return HWY_DYNAMIC_DISPATCH(inner_product)(a, b, n);
}

void filter_at(const cf32* in,
               const float* taps,
               size_t length,
               const bank_output* at,
               size_t n,
               cf32* out)
{
    HWY_DYNAMIC_DISPATCH(filter_at)(in, taps, length, at, n, out);
}

} // namespace gr::linklab::kernels
#endif
