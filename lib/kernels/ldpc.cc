// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/ldpc.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/ldpc.cc"
#include <hwy/foreach_target.h>

#include "kernels/ldpc_checks-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {
namespace {

//! Copies whole vectors, so up to a vector too much.
template <class D, typename T>
HWY_INLINE void copy_vectors(D d, const T* from, size_t n, T* to)
{
    for (size_t i = 0; i < n; i += hn::MaxLanes(d))
        hn::StoreU(hn::LoadU(d, from + i), d, to + i);
}

template <class Rule>
class layered_decoder
{
    using D = typename Rule::tag;
    using T = hn::TFromD<D>;
    static constexpr D d{};
    static constexpr size_t length = hn::MaxLanes(d);

public:
    explicit layered_decoder(const ldpc_code& code)
        : d_code(code),
          d_plan(code.schedule(length)),
          d_rule(code),
          d_variables(code.columns * code.z + slack),
          d_columns(scratch<T>(2 * code.columns * d_plan.stride)),
          d_messages(scratch<T>(d_plan.edges * d_plan.vectors * length))
    {
        for (const auto& run : code.sent)
            d_distinct += run.count;
        for (const auto& run : code.data)
            d_data_columns = (run.first + run.count + code.z - 1) / code.z;
        d_received.resize(d_distinct + slack);
        if (d_plan.group > 1)
            d_shared.resize(code.columns * d_plan.width + slack);
    }

    void decode(size_t iterations, const float* llrs, size_t words, uint8_t* data)
    {
        for (size_t first = 0; first < words; first += d_plan.group) {
            const size_t count = std::min(d_plan.group, words - first);
            load_words(llrs + first * d_code.coded_bits, count);
            uint64_t pending = ~uint64_t(0) >> (64 - count);
            for (size_t iteration = 0;; iteration++) {
                const auto& pass = d_plan.passes[iteration % 2];
                const uint64_t done =
                    iteration == iterations ? pending : satisfied(pass, pending);
                if (done)
                    decide(pass, done, data + first * d_code.data_bits);
                if (!(pending &= ~done))
                    break;
                iteration == 0 ? iterate<true>(pass) : iterate<false>(pass);
            }
        }
    }

private:
    //! Undoes the rate matching, into d_variables.
    void receive(const float* llrs)
    {
        if (d_code.coded_bits > d_distinct) {
            d_sums.assign(d_distinct + slack, 0);
            for (size_t first = 0; first < d_code.coded_bits; first += d_distinct) {
                const size_t n = std::min(d_distinct, d_code.coded_bits - first);
                for (size_t i = 0; i < n; i += lanes)
                    hn::StoreU(
                        hn::LoadU(df, &d_sums[i]) +
                            limited(load(df, llrs + first + i, n - i), splat(1e30f)),
                        df,
                        &d_sums[i]);
            }
            llrs = d_sums.data();
        }
        d_rule.convert(llrs, d_distinct, d_received.data());
        std::fill(d_variables.begin(), d_variables.end(), 0);
        const T* next = d_received.data();
        for (const auto& run : d_code.sent) {
            std::copy_n(next, run.count, &d_variables[run.first]);
            next += run.count;
        }
        std::fill_n(
            &d_variables[d_code.fillers.first], d_code.fillers.count, Rule::certain);
    }

    void load_words(const float* llrs, size_t count)
    {
        const size_t group = d_plan.group, width = d_plan.width;
        for (size_t word = 0; word < count; word++) {
            receive(llrs + word * d_code.coded_bits);
            const T* const from = d_variables.data();
            T* const to = d_shared.data();
            for (size_t i = 0, n = group > 1 ? d_code.columns * d_code.z : 0; i < n; i++)
                to[i * group + word] = from[i];
        }
        const T* from = (group > 1 ? d_shared : d_variables).data();
        for (size_t column = 0; column < d_code.columns; column++, from += width) {
            T* const to = d_columns.get() + d_plan.passes[0].homes[column];
            const size_t turn = d_plan.turns[column];
            copy_vectors(d, from + turn, width - turn, to);
            for (size_t at = width - turn; at < width + length; at += width)
                copy_vectors(d, from, std::min(width, width + length - at), to + at);
        }
    }

    //! Those of the pending words whose syndrome is zero.
    uint64_t satisfied(const ldpc_schedule::pass& pass, uint64_t pending) const
    {
        const T* const columns = d_columns.get();
        const uint32_t* at = pass.checks.data();
        for (const auto& layer : d_code.layers) {
            auto failed = hn::Zero(d);
            for (size_t vector = 0; vector < d_plan.vectors; vector++) {
                auto parity = hn::Zero(d);
                for (const uint32_t* end = at + layer.size(); at < end; at++)
                    parity = hn::Xor(parity, hn::LoadU(d, columns + *at));
                failed = hn::Or(failed, parity);
            }
            constexpr hn::RebindToSigned<D> whole;
            uint64_t words =
                mask_bits(whole, hn::BitCast(whole, failed) < hn::Zero(whole));
            for (size_t fold = length / 2; fold >= d_plan.group; fold /= 2)
                words |= words >> fold;
            if (!(pending &= ~words))
                break;
        }
        return pending;
    }

    template <bool First, size_t Degree>
    HWY_NOINLINE void update_layer(size_t degree,
                                   const uint32_t* reads,
                                   const uint32_t* writes,
                                   T* messages)
    {
        if (Degree)
            degree = Degree;
        T* const columns = d_columns.get();
        const size_t width = d_plan.width, end = d_plan.vectors * length;
        for (size_t at = 0; at < end; at += length) {
            d_rule.template update<First, Degree>(
                degree, columns, reads, columns + at, writes, messages);
            reads += degree;
            messages += degree * length;
        }
        if (d_code.z == 1)
            return;
        for (size_t edge = 0; edge < degree; edge++) {
            T* const column = columns + writes[edge];
            hn::StoreU(hn::Load(d, column), d, column + width);
        }
    }

    template <bool First>
    void iterate(const ldpc_schedule::pass& pass)
    {
        size_t edge = 0;
        for (const auto& layer : d_code.layers) {
            update_layer<First, 0>(layer.size(),
                                   pass.reads.data() + edge * d_plan.vectors,
                                   pass.writes.data() + edge,
                                   d_messages.get() + edge * d_plan.vectors * length);
            edge += layer.size();
        }
    }

    //! Puts out the data bits of some words.
    void decide(const ldpc_schedule::pass& pass, uint64_t words, uint8_t* data)
    {
        const size_t group = d_plan.group, width = d_plan.width;
        T* const natural = (group > 1 ? d_shared : d_variables).data();
        for (size_t column = 0; column < d_data_columns; column++) {
            const T* const from = d_columns.get() + pass.homes[column];
            const size_t turn = d_plan.turns[column];
            copy_vectors(d, from + width - turn, turn, natural + column * width);
            copy_vectors(d, from, width - turn, natural + column * width + turn);
        }
        for (size_t word = 0; word < group; word++) {
            if (!(words >> word & 1))
                continue;
            uint8_t* HWY_RESTRICT bits = data + word * d_code.data_bits;
            for (const auto [first, count] : d_code.data) {
                const T* const from = natural + first * group + word;
                if (group == 1)
                    for (size_t i = 0; i < count; i++)
                        bits[i] = Rule::bit(from[i]);
                else
                    for (size_t i = 0; i < count; i++)
                        bits[i] = Rule::bit(from[i * group]);
                bits += count;
            }
        }
    }

    const ldpc_code& d_code;
    const ldpc_schedule& d_plan;
    Rule d_rule;
    size_t d_distinct = 0, d_data_columns = 0;
    std::vector<float> d_sums;
    std::vector<T> d_received, d_variables, d_shared;
    const hwy::AlignedFreeUniquePtr<T[]> d_columns, d_messages;
};

} // namespace

void encode_ldpc(const ldpc_code& code,
                 const std::vector<parity_equation>& equations,
                 const uint8_t* data,
                 size_t words,
                 uint8_t* coded)
{
    constexpr hn::CappedTag<uint8_t, 64> d;
    constexpr size_t length = hn::MaxLanes(d);
    // Each column is kept twice in a row, so that a rotation is an offset.
    const size_t z = code.z, stride = 2 * z + length;
    std::vector<uint8_t> memory(code.columns * (z + stride) + 2 * z + 3 * slack);
    uint8_t* const bits = memory.data();
    uint8_t* const doubled = bits + code.columns * z + slack;
    uint8_t* const sum = doubled + code.columns * stride + slack;
    const auto keep = [&](const uint8_t* from, size_t column) HWY_ATTR {
        copy_vectors(d, from, z, doubled + column * stride);
        copy_vectors(d, from, z, doubled + column * stride + z);
    };
    const size_t data_columns = code.columns - equations.size();

    for (size_t word = 0; word < words; word++, data += code.data_bits) {
        for (size_t i = 0, n = code.data_bits; i < n; i += length)
            hn::StoreU(load(d, data + i, n - i) & hn::Set(d, 1), d, bits + i);
        for (size_t column = 0; column < data_columns; column++)
            keep(bits + column * z, column);
        for (const auto& [unknown, known] : equations) {
            for (size_t i = 0; i < z; i += length) {
                auto parity = hn::Zero(d);
                for (const auto [column, shift] : known)
                    parity ^= hn::LoadU(d, doubled + column * stride + shift + i);
                hn::StoreU(parity, d, sum + i);
            }
            if (unknown.shift)
                std::memcpy(sum + z, sum, z);
            keep(sum + (z - unknown.shift) % z, unknown.column);
        }
        for (size_t column = data_columns; column < code.columns; column++)
            copy_vectors(d, doubled + column * stride, z, bits + column * z);
        for (size_t left = code.coded_bits; left > 0;)
            for (const auto& run : code.sent) {
                const size_t count = std::min(left, run.count);
                coded = std::copy_n(bits + run.first, count, coded);
                left -= count;
            }
    }
}

void decode_ldpc(const ldpc_code& code,
                 check_rule rule,
                 size_t iterations,
                 const float* llrs,
                 size_t words,
                 uint8_t* data)
{
    if (rule == check_rule::min_sum)
        layered_decoder<min_sum>(code).decode(iterations, llrs, words, data);
    else
        layered_decoder<sum_product>(code).decode(iterations, llrs, words, data);
}

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::linklab::kernels {

HWY_EXPORT(encode_ldpc);
HWY_EXPORT(decode_ldpc);

void encode_ldpc(const ldpc_code& code,
                 const std::vector<parity_equation>& equations,
                 const uint8_t* data,
                 size_t words,
                 uint8_t* coded)
{
    HWY_DYNAMIC_DISPATCH(encode_ldpc)(code, equations, data, words, coded);
}

void decode_ldpc(const ldpc_code& code,
                 check_rule rule,
                 size_t iterations,
                 const float* llrs,
                 size_t words,
                 uint8_t* data)
{
    HWY_DYNAMIC_DISPATCH(decode_ldpc)(code, rule, iterations, llrs, words, data);
}

} // namespace gr::linklab::kernels
#endif
