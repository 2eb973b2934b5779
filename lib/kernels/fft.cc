// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fft.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fft.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {
namespace {

/*
 * Between the passes, samples lie in groups: 16 real parts, then 16 imaginary ones. The
 * order within a group is the one that costs the fewest shuffles at each end.
 */
constexpr size_t group = fft::group;

template <size_t count, typename Body>
HWY_INLINE void unrolled(const Body& body)
{
    if constexpr (count > 0) {
        unrolled<count - 1>(body);
        body(count - 1);
    }
}

#if HWY_COMPILER_MSVC || defined(__SANITIZE_ADDRESS__) // which would compile for minutes
#define INLINED HWY_ATTR
#else
#define INLINED HWY_ATTR __attribute__((always_inline))
#endif

HWY_INLINE cvec add_j(const cvec& a, const cvec& b)
{
    return { a.re - b.im, a.im + b.re };
}
HWY_INLINE cvec sub_j(const cvec& a, const cvec& b)
{
    return { a.re + b.im, a.im - b.re };
}

HWY_INLINE cvec load_split(const float* at)
{
    return { hn::LoadU(df, at), hn::LoadU(df, at + group) };
}

//! Places `first` onwards of the group of interleaved samples at `at`.
HWY_INLINE cvec load_input(const float* at, size_t first)
{
#if HWY_TARGET == HWY_SCALAR
    return load(reinterpret_cast<const cf32*>(at) + fft::input_at(first), 1);
#else
    const fvec a = hn::LoadU(df, at + first), b = hn::LoadU(df, at + group + first);
    return { hn::OddEven(hn::DupEven(b), a), hn::OddEven(b, hn::DupOdd(a)) };
#endif
}

constexpr size_t output_at(size_t place)
{
    return place / 4 * 2 + place % 2 + (place & 2 ? group / 2 : 0);
}

HWY_INLINE void store_output(const cvec& x, float* at, size_t first)
{
#if HWY_TARGET == HWY_SCALAR
    store(x, reinterpret_cast<cf32*>(at) + output_at(first), 1);
#else
    hn::StoreU(hn::InterleaveLower(df, x.re, x.im), df, at + first);
    hn::StoreU(hn::InterleaveUpper(df, x.re, x.im), df, at + group + first);
#endif
}

HWY_INLINE void butterfly(cvec& a, cvec& b, cvec& c, cvec& e)
{
    const cvec even = add(a, c), odd = add(b, e), near = sub(a, c), far = sub(b, e);
    a = add(even, odd), b = sub_j(near, far), c = sub(even, odd), e = add_j(near, far);
}

//! Calls put(k, X[k]) for the transform X of get(0) ... get(radix - 1).
template <size_t radix, typename Get, typename Put>
HWY_INLINE void small_transform(const Get& get, const Put& put)
{
    constexpr size_t parts = radix / 4;
    constexpr float root = 0.707106781f, cosine = 0.923879533f, sine = 0.382683432f;
    cvec x[parts][4];
    unrolled<parts>([&](size_t part) INLINED {
        unrolled<4>([&](size_t j) INLINED { x[part][j] = get(part + j * parts); });
        butterfly(x[part][0], x[part][1], x[part][2], x[part][3]);
    });
    if constexpr (radix == 4) {
        unrolled<4>([&](size_t k) INLINED { put(k, x[0][k]); });
    } else if constexpr (radix == 8) {
        const auto &even = x[0], &odd = x[1];
        const auto both = [&](size_t k, fvec re, fvec im) INLINED {
            const cvec& e = even[k];
            const fvec r = splat(root);
            put(k, { hn::MulAdd(re, r, e.re), hn::MulAdd(im, r, e.im) });
            put(k + 4, { hn::NegMulAdd(re, r, e.re), hn::NegMulAdd(im, r, e.im) });
        };
        put(0, add(even[0], odd[0])), put(4, sub(even[0], odd[0]));
        both(1, odd[1].re + odd[1].im, odd[1].im - odd[1].re);
        put(2, sub_j(even[2], odd[2])), put(6, add_j(even[2], odd[2]));
        both(3, odd[3].im - odd[3].re, hn::Neg(odd[3].re + odd[3].im));
    } else {
        // exp(-2 pi j n / 16), where n is a product of two numbers from 1 to 3
        constexpr cf32 turns[] = { 1,
                                   { cosine, -sine },
                                   { root, -root },
                                   { sine, -cosine },
                                   {},
                                   {},
                                   { -root, -root },
                                   {},
                                   {},
                                   { -cosine, sine } };
        unrolled<4>([&](size_t k) INLINED {
            unrolled<4>([&](size_t part) INLINED {
                cvec& value = x[part][k];
                if (part * k == 4)
                    value = { value.im, hn::Neg(value.re) };
                else if (part * k > 0)
                    value = mul(value, splat(turns[part * k]));
            });
            butterfly(x[0][k], x[1][k], x[2][k], x[3][k]);
            unrolled<4>([&](size_t j) INLINED { put(k + 4 * j, x[j][k]); });
        });
    }
}

template <size_t rounds = lanes>
HWY_INLINE void transpose(fvec (&rows)[lanes])
{
#if HWY_TARGET == HWY_AVX2 // whose shuffles are cheap only within halves
    fvec a[8], b[8];
    unrolled<4>([&](size_t i) INLINED {
        const size_t at = i + (i & 2);
        a[at] = hn::InterleaveLower(df, rows[at], rows[at + 2]);
        a[at + 2] = hn::InterleaveUpper(df, rows[at], rows[at + 2]);
    });
    unrolled<4>([&](size_t i) INLINED {
        b[2 * i] = hn::InterleaveLower(df, a[2 * i], a[2 * i + 1]);
        b[2 * i + 1] = hn::InterleaveUpper(df, a[2 * i], a[2 * i + 1]);
    });
    unrolled<4>([&](size_t i) INLINED {
        rows[i] = hn::ConcatLowerLower(df, b[i + 4], b[i]);
        rows[i + 4] = hn::ConcatUpperUpper(df, b[i + 4], b[i]);
    });
#elif HWY_TARGET != HWY_SCALAR
    if constexpr (rounds > 1) {
        fvec dealt[lanes];
        unrolled<lanes / 2>([&](size_t i) INLINED {
            dealt[i] = hn::ConcatEven(df, rows[2 * i + 1], rows[2 * i]);
            dealt[i + lanes / 2] = hn::ConcatOdd(df, rows[2 * i + 1], rows[2 * i]);
        });
        unrolled<lanes>([&](size_t i) INLINED { rows[i] = dealt[i]; });
        transpose<rounds / 2>(rows);
    }
#else
    (void)rows;
#endif
}

// Exchanging real and imaginary parts at both ends makes the transform its inverse.
template <bool inverse>
void first_pass(const float* factors, size_t size, const float* in, float* out)
{
    const size_t apart = 2 * size / group;
    for (const float* end = in + apart; in < end;
         in += 2 * group, factors += 2 * group * group, out += 2 * group * group)
        unrolled<group / lanes>([&](size_t part) INLINED {
            const size_t first = part * lanes;
            fvec results[2][group];
            small_transform<group>(
                [&](size_t j) INLINED {
                    const cvec x = load_input(in + j * apart, first);
                    return inverse ? cvec{ x.im, x.re } : x;
                },
                [&](size_t k, const cvec& x) INLINED {
                    const cvec y =
                        k ? mul(x, load_split(factors + 2 * group * k + first)) : x;
                    results[0][k] = y.re, results[1][k] = y.im;
                });
            unrolled<2 * group / lanes>([&](size_t tile) INLINED {
                const size_t place = tile * lanes;
                fvec rows[lanes];
                unrolled<lanes>([&](size_t i) INLINED {
                    rows[i] = results[place / group][output_at(place % group + i)];
                });
                transpose(rows);
                unrolled<lanes>([&](size_t i) INLINED {
                    hn::StoreU(
                        rows[i], df, out + 2 * group * fft::input_at(first + i) + place);
                });
            });
        });
}

void middle_pass(const fft::pass& pass, size_t size, const float* in, float* out)
{
    constexpr size_t radix = 8;
    const size_t stride = 2 * pass.stride, apart = 2 * size / radix;
    const float* factors = pass.twiddles.get();
    for (const float* end = in + apart; in < end;
         in += stride, out += radix * stride, factors += 2 * radix)
        for (size_t q = 0; 2 * q < stride; q += lanes) {
            const size_t at = q / group * 2 * group + q % group;
            small_transform<radix>(
                [=](size_t j) INLINED { return load_split(in + at + j * apart); },
                [=](size_t k, const cvec& x) INLINED {
                    const cvec y =
                        k ? mul(x, splat(cf32(factors[2 * k], factors[2 * k + 1]))) : x;
                    hn::StoreU(y.re, df, out + at + k * stride);
                    hn::StoreU(y.im, df, out + at + k * stride + group);
                });
        }
}

template <size_t radix, bool inverse>
void last_pass(size_t size, const float* in, float* out)
{
    const size_t apart = 2 * size / radix;
    for (size_t q = 0; 2 * q < apart; q += lanes) {
        const size_t at = q / group * 2 * group, first = q % group;
        small_transform<radix>(
            [=](size_t j) INLINED { return load_split(in + at + first + j * apart); },
            [=](size_t k, const cvec& x) INLINED {
                store_output(
                    inverse ? cvec{ x.im, x.re } : x, out + at + k * apart, first);
            });
    }
}

template <bool inverse>
void all_passes(const std::vector<fft::pass>& passes,
                size_t size,
                const float* in,
                float* here,
                float* there,
                float* out)
{
    first_pass<inverse>(passes[0].twiddles.get(), size, in, here);
    for (size_t i = 1; i + 1 < passes.size(); i++, std::swap(here, there))
        middle_pass(passes[i], size, here, there);
    const size_t radix = passes.back().radix;
    (radix == 4   ? last_pass<4, inverse>
     : radix == 8 ? last_pass<8, inverse>
                  : last_pass<16, inverse>)(size, here, out);
}

#undef INLINED

} // namespace

constexpr auto& forward_passes = all_passes<false>;
constexpr auto& inverse_passes = all_passes<true>;

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::linklab::kernels {

HWY_EXPORT(forward_passes);
HWY_EXPORT(inverse_passes);

namespace {
// Floats between the two halves of the scratch, so that they are not whole pages apart.
constexpr size_t scratch_gap = 80;
} // namespace

fft::fft(size_t size)
    : d_size(size), d_scratch(hwy::AllocateAligned<float>(4 * size + scratch_gap))
{
    for (size_t stride = 1; stride < size; stride *= d_passes.back().radix) {
        const size_t length = size / stride;
        const size_t radix = stride == 1 ? group : length <= 16 ? length : 8;
        hwy::AlignedFreeUniquePtr<float[]> twiddles =
            hwy::AllocateAligned<float>(2 * length);
        for (size_t p = 0; p < length / radix; p++)
            for (size_t k = 0; k < radix; k++) {
                // The first pass has a lane for each sample, and the others one at a
                // time.
                const bool by_lane = stride == 1;
                const size_t place = p % group,
                             sample = by_lane ? p - place + input_at(place) : p;
                const size_t at =
                    by_lane ? 2 * group * (p - place + k) + place : 2 * (p * radix + k);
                const auto factor = std::polar(1.0, -2 * M_PI * (sample * k) / length);
                twiddles[at] = factor.real();
                twiddles[at + (by_lane ? group : 1)] = factor.imag();
            }
        d_passes.push_back({ radix, stride, std::move(twiddles) });
    }
}

void fft::transform(const cf32* in, cf32* out, bool inverse)
{
    const auto passes = inverse ? HWY_DYNAMIC_DISPATCH(inverse_passes)
                                : HWY_DYNAMIC_DISPATCH(forward_passes);
    passes(d_passes,
           d_size,
           reinterpret_cast<const float*>(in),
           d_scratch.get(),
           d_scratch.get() + 2 * d_size + scratch_gap,
           reinterpret_cast<float*>(out));
}

} // namespace gr::linklab::kernels
#endif
