// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fft.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fft.cc"
#include <hwy/foreach_target.h>

#include <cmath>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// Between the passes, samples lie in groups of eight real and then eight imaginary parts.
constexpr size_t group = 8;
constexpr hn::CappedTag<float, group> d;
constexpr size_t lanes = hn::MaxLanes(d);
using vec = hn::Vec<decltype(d)>;

struct pair {
    vec re, im;
};

HWY_INLINE pair sum(const pair& a, const pair& b) { return { a.re + b.re, a.im + b.im }; }
HWY_INLINE pair less(const pair& a, const pair& b)
{
    return { a.re - b.re, a.im - b.im };
}
HWY_INLINE pair sum_j(const pair& a, const pair& b)
{
    return { a.re - b.im, a.im + b.re };
}
HWY_INLINE pair less_j(const pair& a, const pair& b)
{
    return { a.re + b.im, a.im - b.re };
}

HWY_INLINE pair turned(const pair& a, vec re, vec im)
{
    return { hn::NegMulAdd(a.im, im, a.re * re), hn::MulAdd(a.im, re, a.re * im) };
}

HWY_INLINE pair load_split(const float* at)
{
    return { hn::LoadU(d, at), hn::LoadU(d, at + group) };
}

HWY_INLINE void butterfly(pair& a, pair& b, pair& c, pair& e)
{
    const pair even = sum(a, c), odd = sum(b, e), near = less(a, c), far = less(b, e);
    a = sum(even, odd), b = less_j(near, far), c = less(even, odd), e = sum_j(near, far);
}

//! Calls put(k, X[k]) for the transform X of get(0) ... get(radix - 1).
template <size_t radix, typename Get, typename Put>
HWY_INLINE void small_transform(const Get& get, const Put& put)
{
    constexpr size_t step = radix / 4;
    pair e0 = get(0), e1 = get(step), e2 = get(2 * step), e3 = get(3 * step);
    butterfly(e0, e1, e2, e3);
    if constexpr (radix == 4) {
        put(0, e0), put(1, e1), put(2, e2), put(3, e3);
    } else {
        pair o0 = get(1), o1 = get(3), o2 = get(5), o3 = get(7);
        butterfly(o0, o1, o2, o3);
        const vec root = hn::Set(d, std::sqrt(0.5f));
        const auto both = [&](size_t k, const pair& e, vec re, vec im) HWY_ATTR {
            put(k, { hn::MulAdd(re, root, e.re), hn::MulAdd(im, root, e.im) });
            put(k + 4, { hn::NegMulAdd(re, root, e.re), hn::NegMulAdd(im, root, e.im) });
        };
        put(0, sum(e0, o0)), put(4, less(e0, o0));
        both(1, e1, o1.re + o1.im, o1.im - o1.re);
        put(2, less_j(e2, o2)), put(6, sum_j(e2, o2));
        both(3, e3, o3.im - o3.re, hn::Neg(o3.re + o3.im));
    }
}

//! Lane p of rows[k] goes to out[2 group p + k], for four k.
HWY_INLINE void store_transposed(vec a, vec b, vec c, vec e, float* out)
{
#if HWY_TARGET == HWY_SCALAR
    out[0] = a.raw, out[1] = b.raw, out[2] = c.raw, out[3] = e.raw;
#else
    const vec ac[] = { hn::InterleaveLower(d, a, c), hn::InterleaveUpper(d, a, c) };
    const vec be[] = { hn::InterleaveLower(d, b, e), hn::InterleaveUpper(d, b, e) };
    const auto put = [=](size_t p, vec column) HWY_ATTR {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
        constexpr hn::Half<decltype(d)> half;
        hn::StoreU(hn::LowerHalf(half, column), half, out + 2 * group * p);
        hn::StoreU(hn::UpperHalf(half, column), half, out + 2 * group * (p + 4));
#else
        static_assert(lanes == 4);
        hn::StoreU(column, d, out + 2 * group * p);
#endif
    };
    put(0, hn::InterleaveLower(d, ac[0], be[0])),
        put(1, hn::InterleaveUpper(d, ac[0], be[0]));
    put(2, hn::InterleaveLower(d, ac[1], be[1])),
        put(3, hn::InterleaveUpper(d, ac[1], be[1]));
#endif
}

// Exchanging real and imaginary parts at both ends makes the transform its inverse.
template <bool inverse>
void first_pass(const float* twiddles, size_t size, const float* in, float* out)
{
    const size_t count = size / group;
    for (size_t p = 0; p < count; p += lanes) {
        const float* factors = twiddles + p / group * 2 * group * group + p % group;
        pair rows[group];
        small_transform<group>(
            [=](size_t j) HWY_ATTR {
                pair x;
                hn::LoadInterleaved2(d, in + 2 * (p + j * count), x.re, x.im);
                return inverse ? pair{ x.im, x.re } : x;
            },
            [&](size_t k, const pair& x) HWY_ATTR {
                const pair factor = load_split(factors + 2 * group * k);
                rows[k] = k ? turned(x, factor.re, factor.im) : x;
            });
        float* to = out + 2 * group * p;
        store_transposed(rows[0].re, rows[1].re, rows[2].re, rows[3].re, to);
        store_transposed(rows[4].re, rows[5].re, rows[6].re, rows[7].re, to + 4);
        store_transposed(rows[0].im, rows[1].im, rows[2].im, rows[3].im, to + group);
        store_transposed(rows[4].im, rows[5].im, rows[6].im, rows[7].im, to + group + 4);
    }
}

HWY_INLINE size_t place_of(size_t sample)
{
    return sample / group * 2 * group + sample % group;
}

template <size_t radix>
void middle_pass(const fft::pass& pass, size_t size, const float* in, float* out)
{
    const size_t stride = 2 * pass.stride, apart = 2 * size / radix;
    const float* factors = pass.twiddles.data();
    for (const float* end = in + apart; in < end;
         in += stride, out += radix * stride, factors += 2 * radix)
        for (size_t q = 0; 2 * q < stride; q += lanes) {
            const float* from = in + place_of(q);
            float* to = out + place_of(q);
            small_transform<radix>(
                [=](size_t j) HWY_ATTR { return load_split(from + j * apart); },
                [=](size_t k, const pair& x) HWY_ATTR {
                    const pair y = k ? turned(x,
                                              hn::Set(d, factors[2 * k]),
                                              hn::Set(d, factors[2 * k + 1]))
                                     : x;
                    hn::StoreU(y.re, d, to + k * stride);
                    hn::StoreU(y.im, d, to + k * stride + group);
                });
        }
}

template <size_t radix, bool inverse>
void last_pass(size_t size, const float* in, float* out)
{
    const size_t apart = 2 * size / radix;
    for (size_t q = 0; 2 * q < apart; q += lanes)
        small_transform<radix>(
            [=](size_t j) HWY_ATTR { return load_split(in + place_of(q) + j * apart); },
            [=](size_t k, const pair& x) HWY_ATTR {
                hn::StoreInterleaved2(inverse ? x.im : x.re,
                                      inverse ? x.re : x.im,
                                      d,
                                      out + 2 * q + k * apart);
            });
}

} // namespace

void run_passes(const std::vector<fft::pass>& passes,
                size_t size,
                bool inverse,
                const float* in,
                float* here,
                float* there,
                float* out)
{
    (inverse ? first_pass<true>
             : first_pass<false>)(passes[0].twiddles.data(), size, in, here);
    for (size_t i = 1; i + 1 < passes.size(); i++, std::swap(here, there))
        (passes[i].radix == 8 ? middle_pass<8>
                              : middle_pass<4>)(passes[i], size, here, there);
    if (passes.back().radix == 8)
        (inverse ? last_pass<8, true> : last_pass<8, false>)(size, here, out);
    else
        (inverse ? last_pass<4, true> : last_pass<4, false>)(size, here, out);
}

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::linklab::kernels {

HWY_EXPORT(run_passes);

namespace {
// Floats between the two halves of the scratch, so that they are not whole pages apart.
constexpr size_t scratch_gap = 80, line_floats = 16;
} // namespace

fft::fft(size_t size) : d_size(size), d_scratch(4 * size + scratch_gap + line_floats)
{
    for (size_t stride = 1; stride < size; stride *= d_passes.back().radix) {
        const size_t length = size / stride;
        const size_t radix = length == 16 || length == 4 ? 4 : 8;
        std::vector<float> twiddles(2 * length);
        for (size_t p = 0; p < length / radix; p++)
            for (size_t k = 0; k < radix; k++) {
                const auto factor =
                    std::polar(1.0, -2 * std::acos(-1.0) * (p * k) / length);
                // The first pass has a lane for each p, and the others one p at a time.
                const size_t at =
                    stride == 1 ? p / 8 * 128 + 16 * k + p % 8 : 2 * (p * radix + k);
                twiddles[at] = factor.real();
                twiddles[at + (stride == 1 ? 8 : 1)] = factor.imag();
            }
        d_passes.push_back({ radix, stride, std::move(twiddles) });
    }
}

void fft::transform(const cf32* in, cf32* out, bool inverse)
{
    const size_t misalignment =
        reinterpret_cast<uintptr_t>(d_scratch.data()) / sizeof(float);
    float* scratch = d_scratch.data() + line_floats - misalignment % line_floats;
    HWY_DYNAMIC_DISPATCH(run_passes)
    (d_passes,
     d_size,
     inverse,
     reinterpret_cast<const float*>(in),
     scratch,
     scratch + 2 * d_size + scratch_gap,
     reinterpret_cast<float*>(out));
}

} // namespace gr::linklab::kernels
#endif
