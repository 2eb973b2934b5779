// SPDX-License-Identifier: GPL-3.0-or-later
// Lets a kernel for complex samples take and give floats, as their real parts.
#if defined(LINKLAB_KERNELS_REAL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef LINKLAB_KERNELS_REAL_INL_H
#undef LINKLAB_KERNELS_REAL_INL_H
#else
#define LINKLAB_KERNELS_REAL_INL_H
#endif

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {

HWY_INLINE cvec load(const float* from, size_t left)
{
    return { load(df, from, left), hn::Zero(df) };
}

HWY_INLINE void store(const cvec& value, float* to, size_t left)
{
    store(df, value.re, to, left);
}

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
