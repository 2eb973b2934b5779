// SPDX-License-Identifier: GPL-3.0-or-later
// What the decoders share, compiled once per Highway target.
#if defined(LINKLAB_KERNELS_LLR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef LINKLAB_KERNELS_LLR_INL_H
#undef LINKLAB_KERNELS_LLR_INL_H
#else
#define LINKLAB_KERNELS_LLR_INL_H
#endif

#include "kernels/bits.h"
#include "kernels/simd-inl.h"
#include <hwy/aligned_allocator.h>

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {

//! Aligned memory with slack, whose contents are not set.
template <typename T>
auto scratch(size_t n)
{
    auto memory = hwy::AllocateAligned<T>(n + slack);
    if (!memory)
        throw std::bad_alloc();
    return memory;
}

//! LLRs within +-limit. A NaN says nothing about its bit, and becomes 0.
template <class V>
HWY_INLINE V limited(V llr, V limit)
{
    return hn::IfThenElseZero(llr == llr, hn::Max(hn::Min(llr, limit), hn::Neg(limit)));
}

//! out = round(scale llrs), within +-limit. `out` has slack.
HWY_INLINE void quantize(const float* llrs, size_t n, float scale, int limit, int8_t* out)
{
    const fvec factor = splat(scale), most = splat(static_cast<float>(limit));
    // The sum has no bits for a fraction, so its low byte is the rounded value.
    const auto rounded = [=](size_t i, size_t left) HWY_ATTR {
        const fvec value = limited(load(df, llrs + i, left) * factor, most);
        return hn::BitCast(du, value + splat(0x1.8p23f));
    };
    auto* const bytes = reinterpret_cast<uint8_t*>(out);
    size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
    constexpr hn::Repartition<uint16_t, decltype(df)> halves;
    constexpr hn::Repartition<uint8_t, decltype(df)> quarters;
    const auto pair = [=](size_t at) HWY_ATTR {
        return hn::BitCast(quarters,
                           hn::ConcatEven(halves,
                                          hn::BitCast(halves, rounded(at + lanes, lanes)),
                                          hn::BitCast(halves, rounded(at, lanes))));
    };
    for (; i + 4 * lanes <= n; i += 4 * lanes)
        hn::StoreU(
            hn::ConcatEven(quarters, pair(i + 2 * lanes), pair(i)), quarters, bytes + i);
#endif
    for (; i < n; i += lanes)
        hn::StoreU(hn::TruncateTo(db, rounded(i, n - i)), db, bytes + i);
}

//! A bit for each lane, the first lowest.
template <class D>
HWY_INLINE uint64_t mask_bits(D d, hn::Mask<D> mask)
{
    uint8_t bytes[8] = {};
    hn::StoreMaskBits(d, mask, bytes);
    uint64_t bits = 0;
    std::memcpy(&bits, bytes, (hn::MaxLanes(d) + 7) / 8);
    return bits;
}

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
