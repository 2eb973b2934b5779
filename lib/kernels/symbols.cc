// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/symbols.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/symbols.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {

void map_labels(
    const uint8_t* labels, size_t n, const cf32* points, size_t count, cf32* out)
{
    const auto mask = static_cast<uint8_t>(count - 1);
    if (count > lanes) {
        for (size_t i = 0; i < n; i++)
            std::memcpy(out + i, points + (labels[i] & mask), sizeof(cf32));
        return;
    }
    const cvec table = load(points, count);
    for (size_t i = 0; i < n; i += lanes) {
        const auto label =
            hn::PromoteTo(di, load(db, labels + i, n - i)) & hn::Set(di, mask);
        const auto index = hn::IndicesFromVec(df, label);
        store({ hn::TableLookupLanes(table.re, index),
                hn::TableLookupLanes(table.im, index) },
              out + i,
              n - i);
    }
}

//! The nearest of 0 .. last, in the low bits; NaN gives 0.
HWY_INLINE uvec nearest_level(fvec level, fvec last)
{
    const fvec limited = hn::Min(hn::IfThenElseZero(level > hn::Zero(df), level), last);
    return hn::BitCast(du,
                       limited + splat(0x1p23f)); // the sum has no bits for a fraction
}

void slice_grid(const cf32* in, size_t n, const grid& shape, uint8_t* labels)
{
    const cvec slope = splat(shape.inverse_step), corner = splat(shape.corner);
    const cvec offset = { corner.re * slope.re, corner.im * slope.im };
    const cvec last = splat(cf32(shape.columns - 1, shape.rows - 1));
    const uvec columns = hn::Set(du, shape.columns);
    const bool fits_shuffle = lanes > 1 && shape.columns * shape.rows <= 16;
#if HWY_TARGET != HWY_SCALAR
    const auto table = hn::LoadU(hn::Full128<uint8_t>(), shape.labels);
#endif
    for_each_vector(n, [=](size_t i, auto left) HWY_ATTR {
        const cvec sample = load(in + i, left);
        const uvec column =
            nearest_level(hn::MulSub(sample.re, slope.re, offset.re), last.re);
        const uvec row =
            nearest_level(hn::MulSub(sample.im, slope.im, offset.im), last.im);
        auto cell = hn::TruncateTo(db, row * columns + column);
#if HWY_TARGET != HWY_SCALAR
        if (fits_shuffle)
            cell = hn::TableLookupBytes(table, cell);
#endif
        store(db, cell, labels + i, left);
    });
    for (size_t i = 0; !fits_shuffle && i < n; i++)
        labels[i] = shape.labels[labels[i]];
}

void slice_nearest(
    const cf32* in, size_t n, const cf32* points, size_t count, uint8_t* labels)
{
    // Maximise Re(conj(p) y) - |p|^2 / 2, which stays sharp for very large samples.
    float half_energy[256];
    for (size_t p = 0; p < count; p++)
        half_energy[p] = std::norm(points[p]) / 2;
    // Equal energies drop out. Their rounding errors would swamp very small samples.
    const auto [least, most] = std::minmax_element(half_energy, half_energy + count);
    if (*most - *least < 1e-5f * *most)
        std::fill_n(half_energy, count, 0.0f);

    for (size_t i = 0; i < n; i += lanes) {
        const cvec sample = load(in + i, n - i);
        fvec best = splat(-HUGE_VALF), label = hn::Zero(df), candidate = hn::Zero(df);
        for (size_t p = 0; p < count; p++, candidate += splat(1.0f)) {
            const cvec point = splat(points[p]);
            const fvec score =
                hn::MulAdd(sample.re,
                           point.re,
                           hn::MulSub(sample.im, point.im, splat(half_energy[p])));
            label = hn::IfThenElse(score > best, candidate, label);
            best = hn::Max(score, best);
        }
        store(db, hn::DemoteTo(db, hn::ConvertTo(di, label)), labels + i, n - i);
    }
}

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::linklab::kernels {

HWY_EXPORT(map_labels);
HWY_EXPORT(slice_grid);
HWY_EXPORT(slice_nearest);

void map_labels(
    const uint8_t* labels, size_t n, const cf32* points, size_t count, cf32* out)
{
    HWY_DYNAMIC_DISPATCH(map_labels)(labels, n, points, count, out);
}

void slice_grid(const cf32* in, size_t n, const grid& shape, uint8_t* labels)
{
    HWY_DYNAMIC_DISPATCH(slice_grid)(in, n, shape, labels);
}

void slice_nearest(
    const cf32* in, size_t n, const cf32* points, size_t count, uint8_t* labels)
{
    HWY_DYNAMIC_DISPATCH(slice_nearest)(in, n, points, count, labels);
}

} // namespace gr::linklab::kernels
#endif
