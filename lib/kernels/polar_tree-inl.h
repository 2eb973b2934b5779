// SPDX-License-Identifier: GPL-3.0-or-later
// Successive cancellation by the min-sum rule, compiled once per Highway target.
//
// Every LLR is a row of `Width` floats, and every 32 decided bits are a row of words.
// Without a list, the lanes of a row are codewords. With one, they are the paths of one
// codeword. Paths are never copied: a subtree says from which lane each survivor came,
// and its parent reads its own rows through that.
#if defined(LINKLAB_KERNELS_POLAR_TREE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef LINKLAB_KERNELS_POLAR_TREE_INL_H
#undef LINKLAB_KERNELS_POLAR_TREE_INL_H
#else
#define LINKLAB_KERNELS_POLAR_TREE_INL_H
#endif

#include "kernels/llr-inl.h"
#include "kernels/polar.h"

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {

constexpr size_t batch = 8;
constexpr float unused_path = 1e30f; // its cost

constexpr hn::CappedTag<float, batch> dp;
constexpr hn::RebindToSigned<decltype(dp)> dk;
constexpr hn::RebindToUnsigned<decltype(dp)> dw;
constexpr size_t path_lanes = hn::MaxLanes(dp);
using pvec = hn::Vec<decltype(dp)>;
using ivec = hn::Vec<decltype(dk)>;
using wvec = hn::Vec<decltype(dw)>;

//! 1 where a word has an odd number of ones.
HWY_INLINE wvec parity_of(wvec word)
{
    word ^= hn::ShiftRight<16>(word);
    word ^= hn::ShiftRight<8>(word);
    word ^= hn::ShiftRight<4>(word);
    word ^= hn::ShiftRight<2>(word);
    return (word ^ hn::ShiftRight<1>(word)) & hn::Set(dw, 1);
}

template <size_t Width, bool List>
class polar_tree
{
public:
    polar_tree(const polar_code& code, size_t list_size)
        : d_code(code), d_list_size(list_size)
    {
        std::fill_n(d_costs, Width, unused_path);
        d_costs[0] = 0;
    }

    //! From the LLRs of x, with as many rows again after them to work in, to its bits.
    void decode(float* llrs, uint32_t* bits)
    {
        HWY_ALIGN int32_t origin[Width];
        visit<polar_code::max_length>(llrs, bits, origin);
    }

    float cost(size_t path) const { return d_costs[path]; }

private:
    using node = polar_code::node;
    static constexpr size_t vectors = Width / path_lanes;
    static constexpr uint32_t index_mask = polar_code::max_length - 1;

    static constexpr size_t rows_of(size_t size) { return (size + 31) / 32; }

    template <class D, typename T>
    static HWY_INLINE hn::Vec<D>
    follow(D d, const T* row, size_t lane, const int32_t* origin)
    {
        if constexpr (!List)
            return hn::Load(d, row + lane);
        else if constexpr (vectors == 1)
            return hn::TableLookupLanes(hn::Load(d, row),
                                        hn::IndicesFromVec(d, hn::Load(dk, origin)));
        else
            return hn::GatherIndex(d, row, hn::Load(dk, origin + lane));
    }

    template <class D, typename T>
    static HWY_INLINE void reorder(D d, T* row, const int32_t* origin)
    {
        hn::Vec<D> moved[vectors];
        for (size_t v = 0; v < vectors; v++)
            moved[v] = follow(d, row, v * path_lanes, origin);
        for (size_t v = 0; v < vectors; v++)
            hn::Store(moved[v], d, row + v * path_lanes);
    }

    static HWY_INLINE void stay(int32_t* origin)
    {
        for (size_t lane = 0; List && lane < Width; lane += path_lanes)
            hn::Store(hn::Iota(dk, lane), dk, origin + lane);
    }

    //! Finds the root's size among the sizes that are compiled.
    template <size_t Size>
    void visit(float* llrs, uint32_t* bits, int32_t* origin)
    {
        if (d_code.length == Size)
            subtree<Size>(1, llrs, bits, origin);
        else if constexpr (Size > 32)
            visit<Size / 2>(llrs, bits, origin);
    }

    template <size_t Size>
    HWY_NOINLINE void subtree(size_t index, float* llrs, uint32_t* bits, int32_t* origin)
    {
        const node kind = d_code.tree[index];
        if (kind == node::split) {
            if constexpr (Size > 1)
                split<Size>(index, llrs, bits, origin);
        } else if (kind == node::frozen || kind == node::repetition) {
            constant(Size, kind == node::repetition, llrs, bits, origin);
        } else {
            sliced(Size, kind == node::parity_check, llrs, bits, origin);
        }
    }

    template <size_t Size>
    HWY_INLINE void split(size_t index, float* llrs, uint32_t* bits, int32_t* origin)
    {
        constexpr size_t half = Size / 2;
        const float* const upper = llrs + half * Width;
        float* const child = llrs + Size * Width;
        const pvec sign = hn::SignBit(dp);

        if (List || d_code.tree[2 * index] != node::frozen)
            for (size_t i = 0; i < half * Width; i += path_lanes) {
                const pvec a = hn::Load(dp, llrs + i), b = hn::Load(dp, upper + i);
                const pvec size = hn::Min(hn::Abs(a), hn::Abs(b));
                hn::Store(hn::Or(size, hn::And(hn::Xor(a, b), sign)), dp, child + i);
            }
        HWY_ALIGN int32_t first[Width];
        subtree<half>(2 * index, child, bits, first);

        for (size_t lane = 0; lane < Width; lane += path_lanes)
            for (size_t row = 0; row < rows_of(half); row++) {
                wvec word = hn::Load(dw, bits + row * Width + lane);
                for (size_t i = 32 * row; i < std::min(half, 32 * row + 32); i++) {
                    const pvec flip = hn::BitCast(dp, hn::ShiftLeft<31>(word));
                    const pvec a = follow(dp, llrs + i * Width, lane, first);
                    const pvec b = follow(dp, upper + i * Width, lane, first);
                    hn::Store(b + hn::Xor(a, flip), dp, child + i * Width + lane);
                    word = hn::ShiftRight<1>(word);
                }
            }
        HWY_ALIGN uint32_t short_bits[Width];
        uint32_t* const right = half < 32 ? short_bits : bits + rows_of(half) * Width;
        subtree<half>(2 * index + 1, child, right, origin);

        for (size_t row = 0; row < rows_of(half); row++) {
            reorder(dw, bits + row * Width, origin);
            for (size_t i = row * Width; i < (row + 1) * Width; i += path_lanes) {
                wvec later = hn::Load(dw, right + i);
                if constexpr (half < 32)
                    later |= hn::ShiftLeft<half>(later);
                hn::Store(hn::Load(dw, bits + i) ^ later, dw, bits + i);
            }
        }
        for (size_t lane = 0; List && lane < Width; lane += path_lanes)
            hn::Store(follow(dk, first, lane, origin), dk, origin + lane);
    }

    /*
     * Offers each path a twin that costs `extra` more, and keeps the cheapest of them
     * all. Returns whether any twin is kept; `twin` is all ones in their lanes.
     */
    HWY_INLINE bool
    fork(const pvec (&extra)[vectors], int32_t* origin, wvec (&twin)[vectors])
    {
        // Costs are not negative, so they sort as integers. The low bits name the lane.
        const ivec low = hn::Set(dk, polar_code::max_list - 1),
                   never = hn::Set(dk, INT32_MAX);
        ivec held[vectors], offered[vectors], from[vectors];
        pvec costs[vectors];
        for (size_t v = 0; v < vectors; v++) {
            from[v] = hn::Iota(dk, v * path_lanes);
            costs[v] = hn::Load(dp, d_costs + v * path_lanes);
            const auto used = from[v] < hn::Set(dk, d_list_size);
            const ivec dearer = hn::BitCast(dk, costs[v] + extra[v]);
            held[v] = hn::IfThenElseZero(
                used, hn::AndNot(low, hn::BitCast(dk, costs[v])) | from[v]);
            offered[v] = hn::IfThenElse(used, hn::AndNot(low, dearer) | from[v], never);
            twin[v] = hn::Zero(dw);
        }
        for (bool any = false;; any = true) {
            ivec worst = held[0], best = offered[0];
            for (size_t v = 1; v < vectors; v++) {
                worst = hn::Max(worst, held[v]);
                best = hn::Min(best, offered[v]);
            }
            worst = hn::MaxOfLanes(dk, worst);
            best = hn::MinOfLanes(dk, best);
            if (hn::AllFalse(dk, (best | low) < worst)) {
                for (size_t v = 0; v < vectors; v++) {
                    hn::Store(from[v], dk, origin + v * path_lanes);
                    hn::Store(costs[v], dp, d_costs + v * path_lanes);
                }
                return any;
            }
            for (size_t v = 0; v < vectors; v++) {
                const auto lost = held[v] == worst;
                from[v] = hn::IfThenElse(lost, best & low, from[v]);
                costs[v] = hn::IfThenElse(
                    hn::RebindMask(dp, lost), hn::BitCast(dp, best | low), costs[v]);
                twin[v] |= hn::BitCast(dw, hn::VecFromMask(dk, lost));
                held[v] = hn::IfThenZeroElse(lost, held[v]);
                offered[v] = hn::IfThenElse(offered[v] == best, never, offered[v]);
            }
        }
    }

    HWY_INLINE void charge(pvec cost, size_t lane)
    {
        hn::Store(hn::Load(dp, d_costs + lane) + cost, dp, d_costs + lane);
    }

    //! A subtree whose bits are all 0, or, if `free`, may also be all 1.
    HWY_NOINLINE void
    constant(size_t size, bool free, const float* llrs, uint32_t* bits, int32_t* origin)
    {
        HWY_ALIGN uint32_t ones[Width] = {};
        pvec extra[vectors];
        for (size_t lane = 0; (List || free) && lane < Width; lane += path_lanes) {
            pvec for_zero = hn::Zero(dp), for_one = hn::Zero(dp);
            for (size_t i = 0; i < size; i++) {
                const pvec llr = hn::Load(dp, llrs + i * Width + lane);
                for_zero -= hn::Min(llr, hn::Zero(dp));
                for_one += hn::Max(llr, hn::Zero(dp));
            }
            if (List)
                charge(free ? hn::Min(for_zero, for_one) : for_zero, lane);
            extra[lane / path_lanes] = hn::Abs(for_zero - for_one);
            if (free)
                hn::Store(hn::BitCast(dw, hn::VecFromMask(dp, for_one < for_zero)),
                          dw,
                          ones + lane);
        }
        wvec twin[vectors];
        const bool forked = List && free && fork(extra, origin, twin);
        if (!forked)
            stay(origin);
        const wvec all = hn::Set(dw, size < 32 ? (1u << size) - 1 : ~0u);
        for (size_t lane = 0; lane < Width; lane += path_lanes) {
            wvec word = follow(dw, ones, lane, origin);
            if (forked)
                word ^= twin[lane / path_lanes];
            for (size_t row = 0; row < rows_of(size); row++)
                hn::Store(word & all, dw, bits + row * Width + lane);
        }
    }

    static HWY_INLINE pvec size_of(wvec key)
    {
        return hn::BitCast(dp, hn::AndNot(hn::Set(dw, index_mask), key));
    }

    //! Flips the bit that `key` names, in the lanes where `where` is all ones.
    static HWY_INLINE void flip(size_t size, wvec key, wvec where, uint32_t* bits)
    {
        const wvec bit = (hn::Set(dw, 1) << (key & hn::Set(dw, 31))) & where;
        const wvec home = hn::ShiftRight<5>(key & hn::Set(dw, index_mask));
        for (size_t row = 0; row < rows_of(size); row++, bits += Width)
            hn::Store(hn::Load(dw, bits) ^
                          hn::IfThenElseZero(home == hn::Set(dw, row), bit),
                      dw,
                      bits);
    }

    /*
     * A subtree whose bits are free, or, if `even`, sum to zero. The signs decide, and a
     * list then tries flips from the weakest bit up, until one is no use to any path.
     * A key is the size of an LLR, with its index in the low bits.
     */
    HWY_NOINLINE void
    sliced(size_t size, bool even, float* llrs, uint32_t* bits, int32_t* origin)
    {
        const wvec sign = hn::Set(dw, 1u << 31), one = hn::Set(dw, 1);
        const wvec not_size = hn::Set(dw, 1u << 31 | index_mask);
        HWY_ALIGN uint32_t weakest[Width], odd[Width], tried[Width];
        for (size_t lane = 0; lane < Width; lane += path_lanes) {
            wvec least = hn::Set(dw, ~0u), sum = hn::Zero(dw), index = hn::Zero(dw);
            for (size_t row = 0; row < rows_of(size); row++) {
                wvec word = hn::Zero(dw);
                for (size_t i = 32 * row; i < std::min(size, 32 * row + 32); i++) {
                    const wvec llr =
                        hn::BitCast(dw, hn::Load(dp, llrs + i * Width + lane));
                    const wvec key = hn::AndNot(not_size, llr) | index;
                    if (List)
                        hn::Store(hn::BitCast(dp, key), dp, llrs + i * Width + lane);
                    word = hn::ShiftRight<1>(word) | (llr & sign);
                    least = hn::Min(least, key);
                    sum ^= llr;
                    index += one;
                }
                word = hn::ShiftRightSame(word, size < 32 ? 32 - size : 0);
                hn::Store(word, dw, bits + row * Width + lane);
            }
            const wvec wrong = hn::BitCast(dw, hn::ShiftRight<31>(hn::BitCast(dk, sum)));
            hn::Store(least, dw, weakest + lane);
            hn::Store(least, dw, tried + lane);
            hn::Store(wrong, dw, odd + lane);
            if (List && even)
                charge(size_of(least & wrong), lane);
        }
        stay(origin);

        const size_t flips = List ? std::min(d_list_size - 1, size - even) : 0;
        for (size_t count = 0; count < flips; count++) {
            pvec extra[vectors];
            wvec twin[vectors];
            for (size_t lane = 0; lane < Width; lane += path_lanes) {
                wvec key = hn::Load(dw, tried + lane);
                if (even || count > 0) {
                    // Keys that were tried wrap round to the top.
                    const wvec floor = key + one;
                    wvec gap = hn::Set(dw, ~0u);
                    for (size_t i = 0; i < size; i++) {
                        const pvec other = follow(dp, llrs + i * Width, lane, origin);
                        gap = hn::Min(gap, hn::BitCast(dw, other) - floor);
                    }
                    key = floor + gap;
                    hn::Store(key, dw, tried + lane);
                }
                pvec cost = size_of(key);
                if (even) // the weakest bit flips too, or flips back
                    cost += hn::Xor(size_of(hn::Load(dw, weakest + lane)),
                                    hn::BitCast(dp, hn::Load(dw, odd + lane) & sign));
                extra[lane / path_lanes] = cost;
            }
            HWY_ALIGN int32_t from[Width];
            if (!fork(extra, from, twin))
                break;
            reorder(dk, origin, from);
            for (uint32_t* row : { weakest, odd, tried })
                reorder(dw, row, from);
            for (size_t row = 0; row < rows_of(size); row++)
                reorder(dw, bits + row * Width, from);
            for (size_t lane = 0; lane < Width; lane += path_lanes) {
                const wvec flipped = twin[lane / path_lanes];
                flip(size, hn::Load(dw, tried + lane), flipped, bits + lane);
                hn::Store(hn::Load(dw, odd + lane) ^ flipped, dw, odd + lane);
            }
        }
        for (size_t lane = 0; even && lane < Width; lane += path_lanes)
            flip(size,
                 hn::Load(dw, weakest + lane),
                 hn::Load(dw, odd + lane),
                 bits + lane);
    }

    const polar_code& d_code;
    const size_t d_list_size;
    HWY_ALIGN float d_costs[Width];
};

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
