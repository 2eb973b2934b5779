// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fading.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fading.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {

// 120 times the six pieces of the quintic B-spline, highest power first.
constexpr float spline_terms[spline_rows][6] = {
    { -1, 5, -10, 10, -5, 1 },    { 5, -20, 20, 20, -50, 26 }, { -10, 30, 0, -60, 0, 66 },
    { 10, -20, -20, 20, 50, 26 }, { -5, 5, 10, 10, 5, 1 },     { 1, 0, 0, 0, 0, 0 },
};

void evaluate_spline(const cf32* rows,
                     size_t width,
                     const uint32_t* first_rows,
                     const float* fractions,
                     size_t n,
                     cf32* out)
{
    const size_t floats = 2 * width;
    for (size_t first = 0; first < n; first += lanes) {
        float weights[spline_rows][lanes];
        const fvec fraction = load(df, fractions + first, n - first);
        for (size_t row = 0; row < spline_rows; row++) {
            fvec weight = hn::Zero(df);
            for (const float term : spline_terms[row])
                weight = hn::MulAdd(weight, fraction, splat(term / 120));
            hn::StoreU(weight, df, weights[row]);
        }
        // What a store writes past the end of its row, the next row overwrites.
        for (size_t i = 0; i < std::min(lanes, n - first); i++) {
            const auto* from =
                reinterpret_cast<const float*>(rows + first_rows[first + i] * width);
            auto* to = reinterpret_cast<float*>(out + (first + i) * width);
            for (size_t at = 0; at < floats; at += lanes) {
                fvec sum = hn::Zero(df);
                for (size_t row = 0; row < spline_rows; row++)
                    sum = hn::MulAdd(splat(weights[row][i]),
                                     hn::LoadU(df, from + row * floats + at),
                                     sum);
                hn::StoreU(sum, df, to + at);
            }
        }
    }
}

void split_parts(const cf32* in, size_t n, float* re, float* im)
{
    for_each_vector(n, [=](size_t i, auto left) HWY_ATTR {
        const cvec value = load(in + i, left);
        store(df, value.re, re + i, left);
        store(df, value.im, im + i, left);
    });
}

template <bool moves>
HWY_INLINE void filter_parts(
    const moving_filter& filter, const float* re, const float* im, size_t n, cf32* out)
{
    constexpr size_t vectors =
        moves ? 3 : 4; // as many sums and ramps as fit the registers
    for (size_t first = 0; first < n; first += vectors * lanes) {
        cvec sums[vectors];
        fvec ramps[vectors];
        for (size_t v = 0; v < vectors; v++) {
            sums[v] = czero();
            ramps[v] = hn::Iota(df, float(filter.steps_done + first + v * lanes)) *
                       splat(filter.step);
        }
        for (size_t k = 0; k < filter.taps; k++) {
            const cvec start = splat(filter.starts[k]);
            const cvec change = moves ? splat(filter.changes[k]) : czero();
            HWY_UNROLL(4)
            for (size_t v = 0; v < vectors; v++) {
                const size_t at = filter.offsets[k] + first + v * lanes;
                const cvec samples = { in_register(hn::LoadU(df, re + at)),
                                       in_register(hn::LoadU(df, im + at)) };
                const cvec moved = { hn::MulAdd(change.re, ramps[v], start.re),
                                     hn::MulAdd(change.im, ramps[v], start.im) };
                sums[v] = mul_add(moves ? moved : start, samples, sums[v]);
            }
        }
        HWY_UNROLL(4)
        for (size_t v = 0; v < vectors; v++)
            if (const size_t at = first + v * lanes; at < n)
                store(sums[v], out + at, n - at);
    }
}

void apply_moving_filter(
    const moving_filter& filter, const float* re, const float* im, size_t n, cf32* out)
{
    if (filter.changes)
        filter_parts<true>(filter, re, im, n, out);
    else
        filter_parts<false>(filter, re, im, n, out);
}

void make_phasors(const int32_t* phases, size_t n, cf32* out)
{
    for_each_vector(n, [=](size_t i, auto left) HWY_ATTR {
        const fvec angle =
            hn::ConvertTo(df, load(di, phases + i, left)) * splat(float(M_PI * 0x1p-31));
        store(cvec{ hn::Cos(df, angle), hn::Sin(df, angle) }, out + i, left);
    });
}

void mix_parts(
    const cf32* in, float re_gain, float cross_gain, float im_gain, size_t n, cf32* out)
{
    for_each_vector(n, [=](size_t i, auto left) HWY_ATTR {
        const cvec x = load_mixed(in + i, left);
        store_mixed({ x.re * splat(re_gain),
                      hn::MulAdd(x.re, splat(cross_gain), x.im * splat(im_gain)) },
                    out + i,
                    left);
    });
}

void saturate(const cf32* in, float saturation_power, size_t n, cf32* out)
{
    for_each_vector(n, [=](size_t i, auto left) HWY_ATTR {
        const cvec x = load_mixed(in + i, left);
        const fvec drive = norm(x) * splat(1 / saturation_power);
        // Far past saturation, the square would overflow and the 1 does not count.
        const fvec root = hn::IfThenElse(
            drive > splat(1e9f), drive, hn::Sqrt(hn::MulAdd(drive, drive, splat(1.0f))));
        store_mixed(scale(x, splat(1.0f) / hn::Sqrt(root)), out + i, left);
    });
}

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::linklab::kernels {

HWY_EXPORT(evaluate_spline);
HWY_EXPORT(split_parts);
HWY_EXPORT(apply_moving_filter);
HWY_EXPORT(make_phasors);
HWY_EXPORT(mix_parts);
HWY_EXPORT(saturate);

void evaluate_spline(const cf32* rows,
                     size_t width,
                     const uint32_t* first_rows,
                     const float* fractions,
                     size_t n,
                     cf32* out)
{
    HWY_DYNAMIC_DISPATCH(evaluate_spline)(rows, width, first_rows, fractions, n, out);
}

void split_parts(const cf32* in, size_t n, float* re, float* im)
{
    HWY_DYNAMIC_DISPATCH(split_parts)(in, n, re, im);
}

void apply_moving_filter(
    const moving_filter& filter, const float* re, const float* im, size_t n, cf32* out)
{
    HWY_DYNAMIC_DISPATCH(apply_moving_filter)(filter, re, im, n, out);
}

void make_phasors(const int32_t* phases, size_t n, cf32* out)
{
    HWY_DYNAMIC_DISPATCH(make_phasors)(phases, n, out);
}

void mix_parts(
    const cf32* in, float re_gain, float cross_gain, float im_gain, size_t n, cf32* out)
{
    HWY_DYNAMIC_DISPATCH(mix_parts)(in, re_gain, cross_gain, im_gain, n, out);
}

void saturate(const cf32* in, float saturation_power, size_t n, cf32* out)
{
    HWY_DYNAMIC_DISPATCH(saturate)(in, saturation_power, n, out);
}

} // namespace gr::linklab::kernels
#endif
