// SPDX-License-Identifier: GPL-3.0-or-later
// The two rules for a layer of parity checks, compiled once per Highway target.
//
// update() reads each variable's total, swaps the check's old message in it for a new
// one, and writes it back.
#if defined(LINKLAB_KERNELS_LDPC_CHECKS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef LINKLAB_KERNELS_LDPC_CHECKS_INL_H
#undef LINKLAB_KERNELS_LDPC_CHECKS_INL_H
#else
#define LINKLAB_KERNELS_LDPC_CHECKS_INL_H
#endif

#include "kernels/ldpc.h"
#include "kernels/llr-inl.h"
#include <array>

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {

//! A layer, as a rule sees it.
template <typename T>
struct layer_view {
    size_t degree, vectors;
    size_t wrap; //!< where the first vector of a column is repeated, or 0
    const uint32_t *reads, *writes; //!< offsets in `columns`, as in ldpc_schedule
    T *columns, *messages;
    bool fresh;     //!< the messages are not set yet
    const T* zeros; //!< to read in their place
};

template <class Function, size_t... Degrees>
HWY_INLINE auto code_for_degree(size_t degree, std::index_sequence<Degrees...>)
{
    static constexpr std::array functions{
        &Function::template run<(Degrees < 3 ? 0 : Degrees)>...
    };
    return functions[degree < functions.size() ? degree : 0];
}

//! Function::run<degree> for the degrees that the standards have, and else run<0>.
template <class Function>
HWY_INLINE auto code_for_degree(size_t degree)
{
#ifdef __SANITIZE_ADDRESS__
    constexpr size_t most = 7; // all of them would take minutes to compile
#else
    constexpr size_t most = lanes > 1 ? 22 : 0;
#endif
    return code_for_degree<Function>(degree, std::make_index_sequence<most + 1>());
}

/*
 * Min-sum in bytes, corrected by the next two minima. Two sizes a <= b combine exactly to
 * a - f(b - a) + f(a + b), with f(x) = ln(1 + e^-x). The weakest input of a check is sent
 * the second and third combined, and the others all three.
 *
 * A total stops at `certain`, and a message is stored as what it really added. So a total
 * stays the channel's LLR plus its messages. Were the whole message taken off again,
 * large totals would wear away, which is what gives plain 8-bit decoders their error
 * floor.
 */
class min_sum
{
public:
    using tag = hn::CappedTag<int8_t, 64>;

    min_sum(const ldpc_code& code, size_t vectors)
        // Low rates work with small LLRs, and high rates with large ones.
        : d_steps_per_llr(code.rate() < 0.4   ? 5
                          : code.rate() < 0.7 ? 4
                                              : 3),
          d_summaries(scratch<int8_t>(vectors * sizeof(summary)))
    {
        // f is raised by a fifth for the inputs that are left out. It may fall by one in
        // two steps at most, so that no size comes out negative.
        for (size_t index = 0; index < 16; index++) {
            const float f = std::log1p(std::exp((index - 15.0f) / d_steps_per_llr));
            d_table[index] = std::min<long>(std::lround(1.2f * f * d_steps_per_llr),
                                            index < 2 ? 1 : d_table[index - 2] + 1);
        }
    }

    static bool bit(int8_t llr) { return llr < 0; }
    static int8_t certain() { return 127 - most_message; }

    void convert(const float* llrs, size_t n, int8_t* out) const
    {
        quantize(llrs, n, d_steps_per_llr, most_input, out);
    }

    HWY_INLINE void update(const layer_view<int8_t>& view) const
    {
        code_for_degree<min_sum>(view.degree)(*this, view);
    }

    // Three short loops over the vectors overlap better in the processor than a long one.
    template <size_t Degree>
    static void run(const min_sum& rule, const layer_view<int8_t>& layer)
    {
        const auto view = layer; // stores of bytes could change the original
        auto* const summaries = reinterpret_cast<summary*>(rule.d_summaries.get());
        for (size_t vector = 0; vector < view.vectors; vector++)
            summarize<Degree>(view, vector, summaries[vector]);
        for (size_t vector = 0; vector < view.vectors; vector++)
            rule.answer(is_short(Degree ? Degree : view.degree), summaries[vector]);
        for (size_t vector = 0; vector < view.vectors; vector++)
            send<Degree>(view, vector, summaries[vector]);
    }

private:
    static constexpr tag d{};
    static constexpr size_t length = hn::MaxLanes(d);
    static constexpr int8_t most_input = 60, most_message = 44; // in steps
    using V = hn::Vec<tag>;

    //! The three least sizes among a vector of checks' inputs, and their product's sign.
    struct summary {
        int8_t sizes[3][length], signs[length];
        int8_t answers[3][length]; //!< to the weakest input, the next, and the rest
    };

    //! In a short check, the second weakest input counts too much to be sent its own
    //! share.
    static constexpr bool is_short(size_t degree) { return degree <= 5; }

    //! Leaves each input in the place of its message.
    template <size_t Degree>
    static HWY_INLINE void
    summarize(const layer_view<int8_t>& view, size_t vector, summary& out)
    {
        const size_t degree = Degree ? Degree : view.degree;
        const uint32_t* const reads = view.reads + vector * degree;
        int8_t* const messages = view.messages + vector * degree * length;
        const int8_t* const old = view.fresh ? view.zeros : messages;
        V signs = hn::Zero(d), least = hn::Set(d, 127), second = least, third = least;
#pragma GCC unroll 22
        for (size_t edge = 0; edge < degree; edge++) {
            const V input = hn::LoadU(d, view.columns + reads[edge]) -
                            hn::Load(d, old + edge * length);
            hn::Store(input, d, messages + edge * length);
            const V size = hn::Abs(input);
            signs = signs ^ input;
            // The conditions spare the first inputs their comparisons with 127.
            if (!Degree || edge >= 2)
                third = Degree && edge == 2 ? hn::Max(second, size)
                                            : hn::Min(third, hn::Max(second, size));
            if (!Degree || edge >= 1)
                second = Degree && edge == 1 ? hn::Max(least, size)
                                             : hn::Min(second, hn::Max(least, size));
            least = Degree && edge == 0 ? size : hn::Min(least, size);
        }
        hn::Store(least, d, out.sizes[0]);
        hn::Store(second, d, out.sizes[1]);
        hn::Store(third, d, out.sizes[2]);
        hn::Store(signs, d, out.signs);
    }

    HWY_INLINE void answer(bool is_short, summary& checks) const
    {
        const V least = hn::Load(d, checks.sizes[0]),
                third = hn::Load(d, checks.sizes[2]);
        const V signs = hn::Load(d, checks.signs), most = hn::Set(d, most_message);
        const V others = combine(hn::Load(d, checks.sizes[1]), third);
        const V all = combine(hn::Min(least, others), hn::Max(least, others));
        hn::Store(with_sign(hn::Min(others, most), signs), d, checks.answers[0]);
        if (is_short)
            hn::Store(with_sign(hn::Min(combine(least, third), most), signs),
                      d,
                      checks.answers[1]);
        hn::Store(with_sign(hn::Min(all, most), signs), d, checks.answers[2]);
    }

    template <size_t Degree>
    static HWY_INLINE void
    send(const layer_view<int8_t>& view, size_t vector, const summary& checks)
    {
        const size_t degree = Degree ? Degree : view.degree;
        int8_t* const messages = view.messages + vector * degree * length;
        int8_t* const to = view.columns + vector * length;
        const V least = hn::Load(d, checks.sizes[0]),
                second = hn::Load(d, checks.sizes[1]);
        const V to_least = hn::Load(d, checks.answers[0]);
        const V to_second = hn::Load(d, checks.answers[is_short(degree) ? 1 : 2]);
        const V to_rest = hn::Load(d, checks.answers[2]), top = hn::Set(d, certain());
#pragma GCC unroll 22
        for (size_t done = 0; done < degree; done++) {
            const size_t edge = degree - 1 - done;
            const V input = hn::Load(d, messages + edge * length), size = hn::Abs(input);
            V gain = to_rest;
            if (is_short(degree))
                gain = hn::IfThenElse(size == second, to_second, gain);
            gain = hn::IfThenElse(size == least, to_least, gain);
            const V total = with_sign(hn::Min(hn::SaturatedAdd(size, gain), top), input);
            hn::Store(total - input, d, messages + edge * length);
            hn::Store(total, d, to + view.writes[edge]);
        }
        for (size_t edge = degree; vector == 0 && view.wrap && edge-- > 0;) {
            int8_t* const column = to + view.writes[edge];
            hn::StoreU(hn::Load(d, column), d, column + view.wrap);
        }
    }

    static HWY_INLINE V with_sign(V value, V sign)
    {
        return hn::IfNegativeThenElse(sign, hn::Zero(d) - value, value);
    }

    //! f(x), given 15 - x
    HWY_INLINE V correction(V index) const
    {
#if HWY_TARGET == HWY_SCALAR
        return hn::Set(d, hn::GetLane(index) < 0 ? 0 : d_table[hn::GetLane(index)]);
#else
        return hn::TableLookupBytesOr0(hn::LoadDup128(d, d_table), index);
#endif
    }

    HWY_INLINE V combine(V less, V more) const
    {
        const V base = hn::Set(d, 15) - more;
        return less - correction(base + less) + correction(hn::SaturatedSub(base, less));
    }

    float d_steps_per_llr;
    hwy::AlignedFreeUniquePtr<int8_t[]> d_summaries;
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

    sum_product(const ldpc_code& code, size_t vectors)
        : d_own(scratch<float>(vectors * code.most_degree() * lanes)),
          d_others(scratch<float>(vectors * code.most_degree() * lanes)),
          d_running(scratch<float>(vectors * lanes)),
          d_signs(scratch<float>(vectors * lanes))
    {
    }

    static bool bit(float llr) { return std::signbit(llr); }
    static float certain() { return 1e4f; }

    void convert(const float* llrs, size_t n, float* out) const
    {
        for (size_t i = 0; i < n; i += lanes)
            hn::StoreU(limited(load(df, llrs + i, n - i), splat(most)), df, out + i);
    }

    HWY_NOINLINE void update(layer_view<float> view) const
    {
        const size_t degree = view.degree;
        float *const own = d_own.get(), *const others = d_others.get();
        for (size_t vector = 0, at = 0; vector < view.vectors; vector++) {
            fvec signs = hn::Zero(df);
            for (size_t edge = 0; edge < degree; edge++, at += lanes) {
                fvec input = hn::LoadU(df, view.columns + *view.reads++);
                if (!view.fresh)
                    input -= hn::Load(df, view.messages + at);
                hn::Store(input, df, view.messages + at);
                signs = hn::Xor(signs, input);
                hn::Store(odds(hn::Min(hn::Abs(input), splat(most))), df, own + at);
            }
            hn::Store(signs, df, d_signs.get() + vector * lanes);
        }
        for (const bool forwards : { true, false }) {
            std::fill_n(d_running.get(), view.vectors * lanes, std::exp(-most));
            for (size_t step = 0; step < degree; step++)
                for (size_t first = 0; first < view.vectors * lanes; first += lanes) {
                    const size_t at =
                        first * degree + (forwards ? step : degree - 1 - step) * lanes;
                    const fvec so_far = hn::Load(df, d_running.get() + first);
                    hn::Store(forwards ? so_far
                                       : combine(so_far, hn::Load(df, others + at)),
                              df,
                              others + at);
                    hn::Store(combine(so_far, hn::Load(df, own + at)),
                              df,
                              d_running.get() + first);
                }
        }
        for (size_t first = 0, at = 0; first < view.vectors * lanes; first += lanes) {
            const fvec signs = hn::Load(df, d_signs.get() + first);
            for (size_t edge = 0; edge < degree; edge++, at += lanes) {
                const fvec input = hn::Load(df, view.messages + at);
                const fvec message = hn::CopySign(log_of(hn::Load(df, others + at)),
                                                  hn::Xor(signs, input));
                float* const to = view.columns + view.writes[edge] + first;
                hn::Store(message, df, view.messages + at);
                hn::Store(input + message, df, to);
                if (first == 0 && view.wrap)
                    hn::StoreU(input + message, df, to + view.wrap);
            }
        }
    }

private:
    static constexpr float most = 40; // w1 w2 stays a normal float

    // These two are good to 4e-6, in half the steps of Highway's own.
    static constexpr float ln_2 = 0.69314718f;

    //! e^-size
    static HWY_INLINE fvec odds(fvec size)
    {
        const fvec no_fraction = splat(0x1.8p23f);
        const fvec power = hn::MulAdd(size, splat(-1 / ln_2), no_fraction);
        const fvec x = hn::MulSub(power - no_fraction, splat(-ln_2), size),
                   square = x * x;
        const fvec high = hn::MulAdd(hn::MulAdd(x, splat(1 / 120.0f), splat(1 / 24.0f)),
                                     square,
                                     hn::MulAdd(x, splat(1 / 6.0f), splat(0.5f)));
        const fvec series = hn::MulAdd(high, square, x + splat(1.0f));
        return hn::BitCast(
            df, hn::BitCast(du, series) + hn::ShiftLeft<23>(hn::BitCast(du, power)));
    }

    //! By ln m = 2 atanh((m - 1) / (m + 1)), for a mantissa m near 1.
    static HWY_INLINE fvec log_of(fvec value)
    {
        const auto root_half = hn::Set(di, 0x3f3504f3),
                   bits = hn::BitCast(di, value) - root_half;
        const fvec m = hn::BitCast(df, (bits & hn::Set(di, 0x7fffff)) + root_half);
        const fvec x = (m - splat(1.0f)) / (m + splat(1.0f)), square = x * x;
        const fvec series = hn::MulAdd(
            hn::MulAdd(square, splat(0.4f), splat(2 / 3.0f)), square, splat(2.0f));
        return hn::MulAdd(
            series, x, hn::ConvertTo(df, hn::ShiftRight<23>(bits)) * splat(ln_2));
    }

    static HWY_INLINE fvec combine(fvec a, fvec b)
    {
        return (a + b) / hn::MulAdd(a, b, splat(1.0f));
    }

    hwy::AlignedFreeUniquePtr<float[]> d_own, d_others, d_running, d_signs;
};

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
