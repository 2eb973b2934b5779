// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/weighted_sum.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/weighted_sum.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {

void weighted_sum(
    const_planes in, const cf32* weights, size_t count, size_t first, size_t n, cf32* out)
{
    for_each_vector(n, [=](size_t i, auto left) HWY_ATTR {
        cvec sum = czero();
        for (size_t p = 0; p < count; p++)
            sum = mul_add(splat(weights[p]), load_mixed(in[p] + first + i, left), sum);
        store_mixed(sum, out + i, left);
    });
}

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::linklab::kernels {

HWY_EXPORT(weighted_sum);

void weighted_sum(
    const_planes in, const cf32* weights, size_t count, size_t first, size_t n, cf32* out)
{
    HWY_DYNAMIC_DISPATCH(weighted_sum)(in, weights, count, first, n, out);
}

} // namespace gr::linklab::kernels
#endif
