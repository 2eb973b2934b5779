// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/elementwise.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/elementwise.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {

void multiply(const cf32* a, const cf32* b, size_t n, bool conjugate, cf32* out)
{
    for_each_vector(n, [=](size_t i, auto left) HWY_ATTR {
        const cvec first = load_mixed(a + i, left), second = load_mixed(b + i, left);
        store_mixed(mul(first, conjugate ? conj(second) : second), out + i, left);
    });
}

void multiply_constant(const cf32* in, cf32 factor, size_t n, cf32* out)
{
    for_each_vector(n, [=](size_t i, auto left) HWY_ATTR {
        store_mixed(mul(load_mixed(in + i, left), splat(factor)), out + i, left);
    });
}

void add_multiple(const cf32* in, cf32 factor, size_t n, cf32* sum)
{
    for_each_vector(n, [=](size_t i, auto left) HWY_ATTR {
        const cvec total =
            mul_add(load_mixed(in + i, left), splat(factor), load_mixed(sum + i, left));
        store_mixed(total, sum + i, left);
    });
}

void scale_floats(const float* in, float factor, size_t n, float* out)
{
    for_each_vector(n, [=](size_t i, auto left) HWY_ATTR {
        store(df, load(df, in + i, left) * splat(factor), out + i, left);
    });
}

// Floats are summed in short runs and the runs in double, to keep rounding small.
constexpr size_t run_items = 64 * lanes;

HWY_INLINE double sum_lanes(fvec value) { return hn::GetLane(hn::SumOfLanes(df, value)); }

double energy(const float* in, size_t n)
{
    double total = 0;
    for (size_t first = 0; first < n; first += run_items) {
        fvec sum = hn::Zero(df);
        for (size_t i = first; i < std::min(n, first + run_items); i += lanes) {
            const fvec value = load(df, in + i, n - i);
            sum = hn::MulAdd(value, value, sum);
        }
        total += sum_lanes(sum);
    }
    return total;
}

// Real and complex samples under one set of names.
HWY_INLINE fvec load(const float* from, size_t left) { return load(df, from, left); }
HWY_INLINE void store(fvec value, float* to, size_t left) { store(df, value, to, left); }
HWY_INLINE fvec norm(fvec value) { return value * value; }
HWY_INLINE fvec scale(fvec value, fvec factor) { return value * factor; }

template <typename T>
HWY_INLINE float peak_of(const T* in, size_t n)
{
    fvec peak = hn::Zero(df);
    for (size_t i = 0; i < n; i += lanes) {
        const fvec power = norm(load(in + i, n - i));
        peak = hn::IfThenElse(power > peak, power, peak);
    }
    return hn::GetLane(hn::MaxOfLanes(df, peak));
}

template <typename T>
HWY_INLINE size_t clip_to(const T* in, size_t n, float max_power, T* out)
{
    size_t clipped = 0;
    for (size_t i = 0; i < n; i += lanes) {
        const auto value = load(in + i, n - i);
        const fvec power = norm(value);
        const fmask over = power > splat(max_power);
        const fvec factor =
            hn::IfThenElse(over, hn::Sqrt(splat(max_power) / power), splat(1.0f));
        store(scale(value, factor), out + i, n - i);
        clipped += hn::CountTrue(df, over);
    }
    return clipped;
}

float peak_real(const float* in, size_t n) { return peak_of(in, n); }
float peak_complex(const cf32* in, size_t n) { return peak_of(in, n); }

size_t clip_real(const float* in, size_t n, float max_power, float* out)
{
    return clip_to(in, n, max_power, out);
}

size_t clip_complex(const cf32* in, size_t n, float max_power, cf32* out)
{
    return clip_to(in, n, max_power, out);
}

HWY_INLINE cvec load_weighted(const cf32* in, const float* weights, size_t i, size_t n)
{
    const cvec value = load(in + i, n - i);
    return weights ? scale(value, hn::Sqrt(load(weights + i, n - i))) : value;
}

std::complex<double>
sum_of_powers(const cf32* in, const float* weights, size_t n, unsigned order)
{
    // Scaled to a peak of 1, no power can overflow.
    fvec peak = hn::Zero(df);
    for (size_t i = 0; i < n; i += lanes)
        peak = hn::Max(peak, norm(load_weighted(in, weights, i, n)));
    const fvec to_unit = hn::Sqrt(inverse(hn::MaxOfLanes(df, peak)));

    std::complex<double> total;
    for (size_t first = 0; first < n; first += run_items) {
        cvec sum = czero();
        for (size_t i = first; i < std::min(n, first + run_items); i += lanes) {
            cvec power = scale(load_weighted(in, weights, i, n), to_unit);
            for (unsigned reached = 1; reached < order; reached *= 2)
                power = mul(power, power);
            sum = add(sum, power);
        }
        total += std::complex<double>(sum_lanes(sum.re), sum_lanes(sum.im));
    }
    return total;
}

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::linklab::kernels {

HWY_EXPORT(multiply);
HWY_EXPORT(multiply_constant);
HWY_EXPORT(scale_floats);
HWY_EXPORT(add_multiple);
HWY_EXPORT(energy);
HWY_EXPORT(peak_real);
HWY_EXPORT(peak_complex);
HWY_EXPORT(clip_real);
HWY_EXPORT(clip_complex);
HWY_EXPORT(sum_of_powers);

void multiply(const cf32* a, const cf32* b, size_t n, cf32* out)
{
    HWY_DYNAMIC_DISPATCH(multiply)(a, b, n, false, out);
}

void multiply_conjugate(const cf32* a, const cf32* b, size_t n, cf32* out)
{
    HWY_DYNAMIC_DISPATCH(multiply)(a, b, n, true, out);
}

void multiply_constant(const cf32* in, cf32 factor, size_t n, cf32* out)
{
    HWY_DYNAMIC_DISPATCH(multiply_constant)(in, factor, n, out);
}

void add_multiple(const cf32* in, cf32 factor, size_t n, cf32* sum)
{
    HWY_DYNAMIC_DISPATCH(add_multiple)(in, factor, n, sum);
}

void multiply_constant(const cf32* in, float factor, size_t n, cf32* out)
{
    HWY_DYNAMIC_DISPATCH(scale_floats)
    (reinterpret_cast<const float*>(in), factor, 2 * n, reinterpret_cast<float*>(out));
}

double energy(const float* in, size_t n) { return HWY_DYNAMIC_DISPATCH(energy)(in, n); }

float peak_power(const float* in, size_t n)
{
    return HWY_DYNAMIC_DISPATCH(peak_real)(in, n);
}

float peak_power(const cf32* in, size_t n)
{
    return HWY_DYNAMIC_DISPATCH(peak_complex)(in, n);
}

size_t clip(const float* in, size_t n, float max_power, float* out)
{
    return HWY_DYNAMIC_DISPATCH(clip_real)(in, n, max_power, out);
}

size_t clip(const cf32* in, size_t n, float max_power, cf32* out)
{
    return HWY_DYNAMIC_DISPATCH(clip_complex)(in, n, max_power, out);
}

std::complex<double>
sum_of_powers(const cf32* in, const float* weights, size_t n, unsigned order)
{
    return HWY_DYNAMIC_DISPATCH(sum_of_powers)(in, weights, n, order);
}

} // namespace gr::linklab::kernels
#endif
