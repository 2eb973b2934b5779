// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/errors.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/errors.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {

error_totals compare_labels(const uint8_t* sent,
                            const uint8_t* received,
                            size_t n,
                            uint8_t mask,
                            uint8_t* wrong_bits)
{
    error_totals totals;
#if HWY_TARGET == HWY_SCALAR
    for (size_t i = 0; i < n; i++) {
        const size_t wrong = hwy::PopCount((sent[i] ^ received[i]) & mask);
        wrong_bits[i] = static_cast<uint8_t>(wrong);
        totals.bits += wrong;
        totals.symbols += wrong != 0;
        totals.squares += wrong * wrong;
    }
#else
    constexpr hn::ScalableTag<uint8_t> d8;
    constexpr hn::Repartition<uint64_t, decltype(d8)> d64;
    alignas(
        16) static constexpr uint8_t square_of[16] = { 0, 1, 4, 9, 16, 25, 36, 49, 64 };
    const auto square_table = hn::LoadDup128(d8, square_of);
    auto bits = hn::Zero(d64), symbols = bits, squares = bits;
    for (size_t i = 0; i < n; i += hn::MaxLanes(d8)) {
        const auto difference = load(d8, sent + i, n - i) ^ load(d8, received + i, n - i);
        const auto wrong = hn::PopulationCount(difference & hn::Set(d8, mask));
        store(d8, wrong, wrong_bits + i, n - i);
        bits += hn::SumsOf8(wrong);
        symbols += hn::SumsOf8(hn::Min(wrong, hn::Set(d8, 1)));
        squares += hn::SumsOf8(hn::TableLookupBytes(square_table, wrong));
    }
    totals.bits = hn::GetLane(hn::SumOfLanes(d64, bits));
    totals.symbols = hn::GetLane(hn::SumOfLanes(d64, symbols));
    totals.squares = hn::GetLane(hn::SumOfLanes(d64, squares));
#endif
    return totals;
}

HWY_INLINE uint64_t group_squares(const uint8_t* counts, size_t groups, size_t size)
{
    uint64_t total = 0;
    for (size_t group = 0; group < groups; group++) {
        uint32_t sum = 0;
        for (size_t i = 0; i < size; i++)
            sum += counts[group * size + i];
        total += uint64_t{ sum } * sum;
    }
    return total;
}

uint64_t sum_group_squares(const uint8_t* counts, size_t groups, size_t size)
{
    // With a constant size the compiler vectorises across groups.
    switch (size) {
    case 2:
        return group_squares(counts, groups, 2);
    case 4:
        return group_squares(counts, groups, 4);
    default:
        return group_squares(counts, groups, size);
    }
}

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::linklab::kernels {

HWY_EXPORT(compare_labels);
HWY_EXPORT(sum_group_squares);

error_totals compare_labels(const uint8_t* sent,
                            const uint8_t* received,
                            size_t n,
                            uint8_t mask,
                            uint8_t* wrong_bits)
{
    return HWY_DYNAMIC_DISPATCH(compare_labels)(sent, received, n, mask, wrong_bits);
}

uint64_t sum_group_squares(const uint8_t* counts, size_t groups, size_t size)
{
    return HWY_DYNAMIC_DISPATCH(sum_group_squares)(counts, groups, size);
}

} // namespace gr::linklab::kernels
#endif
