// SPDX-License-Identifier: GPL-3.0-or-later
// Vector helpers, compiled once per Highway target.
//
// Loads and stores take the number of items left. A short last vector goes through the
// same arithmetic as the others, so a result never depends on where a buffer ends.
#if defined(LINKLAB_KERNELS_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef LINKLAB_KERNELS_SIMD_INL_H
#undef LINKLAB_KERNELS_SIMD_INL_H
#else
#define LINKLAB_KERNELS_SIMD_INL_H
#endif

#include "kernels/types.h"
#include <algorithm>
#include <cmath>
#include <cstring>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, 16> df;
constexpr hn::RebindToSigned<decltype(df)> di;
constexpr hn::RebindToUnsigned<decltype(df)> du;
constexpr hn::Rebind<uint8_t, decltype(df)> db; // one byte per float lane
constexpr size_t lanes = hn::MaxLanes(df);

using fvec = hn::Vec<decltype(df)>;
using uvec = hn::Vec<decltype(du)>;
using fmask = hn::Mask<decltype(df)>;

struct cvec {
    fvec re, im;
};

template <class D, typename T>
HWY_INLINE hn::Vec<D> load(D d, const T* from, size_t left)
{
    if (HWY_LIKELY(left >= hn::MaxLanes(d)))
        return hn::LoadU(d, from);
    T padded[hn::MaxLanes(d)] = {};
    std::memcpy(padded, from, left * sizeof(T));
    return hn::LoadU(d, padded);
}

template <class D, typename T>
HWY_INLINE void store(D d, hn::Vec<D> value, T* to, size_t left)
{
    if (HWY_LIKELY(left >= hn::MaxLanes(d)))
        return hn::StoreU(value, d, to);
    T padded[hn::MaxLanes(d)];
    hn::StoreU(value, d, padded);
    std::memcpy(to, padded, left * sizeof(T));
}

HWY_INLINE cvec load(const cf32* from, size_t left)
{
    cvec value;
    if (HWY_LIKELY(left >= lanes)) {
        hn::LoadInterleaved2(
            df, reinterpret_cast<const float*>(from), value.re, value.im);
    } else {
        float padded[2 * lanes] = {};
        std::memcpy(padded, from, left * sizeof(cf32));
        hn::LoadInterleaved2(df, padded, value.re, value.im);
    }
    return value;
}

HWY_INLINE void store(const cvec& value, cf32* to, size_t left)
{
    if (HWY_LIKELY(left >= lanes))
        return hn::StoreInterleaved2(
            value.re, value.im, df, reinterpret_cast<float*>(to));
    float padded[2 * lanes];
    hn::StoreInterleaved2(value.re, value.im, df, padded);
    std::memcpy(reinterpret_cast<float*>(to), padded, left * sizeof(cf32));
}

/*
 * The same with the samples in another order among the lanes, which needs no shuffle
 * across a vector. For loops that treat all lanes alike, and move only complex samples.
 */
HWY_INLINE cvec load_mixed(const cf32* from, size_t left)
{
#if HWY_TARGET == HWY_SCALAR
    return load(from, left);
#else
    const auto* floats = reinterpret_cast<const float*>(from);
    const fvec a = load(df, floats, 2 * left);
    const fvec b =
        2 * left > lanes ? load(df, floats + lanes, 2 * left - lanes) : hn::Zero(df);
    return { hn::OddEven(hn::DupEven(b), a), hn::OddEven(b, hn::DupOdd(a)) };
#endif
}

HWY_INLINE void store_mixed(const cvec& value, cf32* to, size_t left)
{
#if HWY_TARGET == HWY_SCALAR
    store(value, to, left);
#else
    auto* floats = reinterpret_cast<float*>(to);
    const fvec b = hn::OddEven(value.im, hn::DupOdd(value.re));
    store(df, hn::OddEven(hn::DupEven(value.im), value.re), floats, 2 * left);
    if (2 * left > lanes)
        store(df, b, floats + lanes, 2 * left - lanes);
#endif
}

//! Calls body(first, left) for each vector of n items. For whole vectors `left` is a
//! constant, so their loads and stores have no branch.
template <typename Body>
HWY_INLINE void for_each_vector(size_t n, const Body& body)
{
    size_t first = 0;
    for (; first + lanes <= n; first += lanes)
        body(first, std::integral_constant<size_t, lanes>());
    if (first < n)
        body(first, n - first);
}

//! GCC would load the value again for each use, mostly across two cache lines.
HWY_INLINE fvec in_register(fvec value)
{
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
    asm("" : "+v"(value.raw));
#endif
    return value;
}

HWY_INLINE fvec splat(float value) { return hn::Set(df, value); }
HWY_INLINE cvec splat(cf32 value) { return { splat(value.real()), splat(value.imag()) }; }
HWY_INLINE cvec czero() { return { hn::Zero(df), hn::Zero(df) }; }
HWY_INLINE cvec conj(const cvec& a) { return { a.re, hn::Neg(a.im) }; }
HWY_INLINE cvec add(const cvec& a, const cvec& b) { return { a.re + b.re, a.im + b.im }; }
HWY_INLINE cvec sub(const cvec& a, const cvec& b) { return { a.re - b.re, a.im - b.im }; }
HWY_INLINE cvec scale(const cvec& a, fvec factor)
{
    return { a.re * factor, a.im * factor };
}
HWY_INLINE fvec norm(const cvec& a) { return hn::MulAdd(a.re, a.re, a.im * a.im); }

HWY_INLINE cvec mul(const cvec& a, const cvec& b)
{
    return { hn::NegMulAdd(a.im, b.im, a.re * b.re),
             hn::MulAdd(a.im, b.re, a.re * b.im) };
}

//! sum + a b
HWY_INLINE cvec mul_add(const cvec& a, const cvec& b, const cvec& sum)
{
    return { hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum.re)),
             hn::MulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, sum.im)) };
}

//! sum - a b
HWY_INLINE cvec mul_sub(const cvec& a, const cvec& b, const cvec& sum)
{
    return { hn::MulAdd(a.im, b.im, hn::NegMulAdd(a.re, b.re, sum.re)),
             hn::NegMulAdd(a.im, b.re, hn::NegMulAdd(a.re, b.im, sum.im)) };
}

//! sum + conj(a) b
HWY_INLINE cvec conj_mul_add(const cvec& a, const cvec& b, const cvec& sum)
{
    return { hn::MulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum.re)),
             hn::NegMulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, sum.im)) };
}

HWY_INLINE cvec select(fmask mask, const cvec& yes, const cvec& no)
{
    return { hn::IfThenElse(mask, yes.re, no.re), hn::IfThenElse(mask, yes.im, no.im) };
}

//! 1 / value, or 0 where the value is at most `floor`: a dead channel gives no infinity.
HWY_INLINE fvec inverse(fvec value, fvec floor = splat(1e-30f))
{
    return hn::IfThenElseZero(value > floor, splat(1.0f) / value);
}

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
