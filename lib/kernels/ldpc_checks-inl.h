// SPDX-License-Identifier: GPL-3.0-or-later
// The two rules for a vector of parity checks, compiled once per Highway target.
//
// update() takes each variable's total from `from + reads[edge]`, swaps the check's old
// message in it for a new one, and leaves it at `to + writes[edge]`.
#if defined(LINKLAB_KERNELS_LDPC_CHECKS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef LINKLAB_KERNELS_LDPC_CHECKS_INL_H
#undef LINKLAB_KERNELS_LDPC_CHECKS_INL_H
#else
#define LINKLAB_KERNELS_LDPC_CHECKS_INL_H
#endif

#include "kernels/ldpc.h"
#include "kernels/llr-inl.h"
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {

class min_sum
{
public:
    using tag = hn::CappedTag<int8_t, 64>;
    static constexpr float steps_per_llr = 4;
    static constexpr int8_t most_message = 40, certain = 127 - most_message;

    explicit min_sum(const ldpc_code&)
    {
        for (size_t step = 0; step < 16; step++)
            d_table[step] =
                std::lround(steps_per_llr * std::log1p(std::exp(step / -steps_per_llr)));
    }

    static bool bit(int8_t llr) { return llr < 0; }

    void convert(const float* llrs, size_t n, int8_t* out) const
    {
        quantize(llrs, n, steps_per_llr, 60, out);
    }

    template <bool First, size_t Degree>
    HWY_INLINE void update(size_t degree,
                           const int8_t* from,
                           const uint32_t* reads,
                           int8_t* to,
                           const uint32_t* writes,
                           int8_t* messages) const
    {
        V signs = hn::Zero(d), least = hn::Set(d, 127), second = least, third = least;
        for (size_t edge = 0; edge < degree; edge++) {
            V input = hn::LoadU(d, from + reads[edge]);
            if (!First)
                input = input - hn::Load(d, messages + edge * length);
            hn::Store(input, d, messages + edge * length);
            const V size = hn::Abs(input);
            signs = signs ^ input;
            third = hn::Min(third, hn::Max(second, size));
            second = hn::Min(second, hn::Max(least, size));
            least = hn::Min(least, size);
        }
        const V most = hn::Set(d, most_message), odd = negative(signs);
        const V others = box_plus(second, third);
        const V all = box_plus(hn::Min(least, others), hn::Max(least, others));
        const V to_least = (hn::Min(others, most) ^ odd) - odd;
        const V to_rest = (hn::Min(all, most) ^ odd) - odd;
        for (size_t edge = 0; edge < degree; edge++) {
            const V input = hn::Load(d, messages + edge * length);
            const V size = hn::Abs(input), sign = negative(input);
            const V gain = hn::IfThenElse(size == least, to_least, to_rest);
            const V grown = hn::Min(hn::SaturatedAdd(size, gain), hn::Set(d, certain));
            const V total = (grown ^ sign) - sign;
            hn::Store(total - input, d, messages + edge * length);
            hn::Store(total, d, to + writes[edge]);
        }
    }

private:
    static constexpr tag d{};
    static constexpr size_t length = hn::MaxLanes(d);
    using V = hn::Vec<tag>;

    static HWY_INLINE V negative(V value)
    {
        return hn::VecFromMask(d, value < hn::Zero(d));
    }

    //! ln(1 + e^-x)
    HWY_INLINE V correction(V x) const
    {
        const V step = hn::Min(x, hn::Set(d, 15));
#if HWY_TARGET == HWY_SCALAR
        return hn::Set(d, d_table[hn::GetLane(step)]);
#else
        return hn::TableLookupBytes(hn::LoadDup128(d, d_table), step);
#endif
    }

    HWY_INLINE V box_plus(V less, V more) const
    {
        return hn::Max(less - correction(more - less) +
                           correction(hn::SaturatedAdd(more, less)),
                       hn::Zero(d));
    }

    alignas(16) int8_t d_table[16];
};

/*
 * The exact rule, in floats. With w = e^-|L|, two inputs combine to (w1 + w2) / (1 + w1
 * w2). That loses no precision on large LLRs as tanh does, and the sums from the left and
 * from the right leave an input out without dividing by it.
 */
class sum_product
{
public:
    using tag = std::remove_const_t<decltype(df)>;
    static constexpr float certain = 1e4f;

    explicit sum_product(const ldpc_code& code)
    {
        size_t degree = 0;
        for (const auto& layer : code.layers)
            degree = std::max(degree, layer.size());
        d_odds = scratch<float>(2 * degree * lanes);
    }

    static bool bit(float llr) { return std::signbit(llr); }

    void convert(const float* llrs, size_t n, float* out) const
    {
        for (size_t i = 0; i < n; i += lanes)
            hn::StoreU(limited(load(df, llrs + i, n - i), splat(most)), df, out + i);
    }

    template <bool First, size_t Degree>
    HWY_INLINE void update(size_t degree,
                           const float* from,
                           const uint32_t* reads,
                           float* to,
                           const uint32_t* writes,
                           float* messages) const
    {
        float* const odds = d_odds.get();
        const fvec none = splat(std::exp(-most));
        fvec signs = hn::Zero(df), before = none, after = none;
        for (size_t edge = 0; edge < degree; edge++) {
            fvec input = hn::LoadU(df, from + reads[edge]);
            if (!First)
                input -= hn::Load(df, messages + edge * lanes);
            hn::Store(input, df, messages + edge * lanes);
            signs = hn::Xor(signs, input);
            const fvec own = hn::Exp(df, hn::Neg(hn::Min(hn::Abs(input), splat(most))));
            hn::Store(own, df, odds + 2 * edge * lanes);
            hn::Store(before, df, odds + (2 * edge + 1) * lanes);
            before = combine(before, own);
        }
        for (size_t edge = degree; edge-- > 0;) {
            const fvec input = hn::Load(df, messages + edge * lanes);
            const fvec others =
                combine(hn::Load(df, odds + (2 * edge + 1) * lanes), after);
            after = combine(after, hn::Load(df, odds + 2 * edge * lanes));
            const fvec message = hn::CopySign(hn::Log(df, others), hn::Xor(signs, input));
            hn::Store(message, df, messages + edge * lanes);
            hn::Store(input + message, df, to + writes[edge]);
        }
    }

private:
    static constexpr float most = 40; // w1 w2 stays a normal float

    static HWY_INLINE fvec combine(fvec a, fvec b)
    {
        return (a + b) / hn::MulAdd(a, b, splat(1.0f));
    }

    hwy::AlignedFreeUniquePtr<float[]> d_odds;
};

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
