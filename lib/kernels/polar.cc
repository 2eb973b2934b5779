// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/polar.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/polar.cc"
#include <hwy/foreach_target.h>

#include "kernels/polar_tree-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {
namespace {

constexpr size_t max_rows = polar_code::max_length / 32;

//! Multiplies by G, which is its own inverse. Each row has 32 bits of `Width` words.
template <size_t Width>
HWY_INLINE void transform(uint32_t* bits, size_t rows)
{
    for (size_t i = 0; i < rows * Width; i++) {
        uint32_t x = bits[i];
        x ^= x >> 1 & 0x55555555;
        x ^= x >> 2 & 0x33333333;
        x ^= x >> 4 & 0x0f0f0f0f;
        x ^= x >> 8 & 0x00ff00ff;
        bits[i] = x ^ x >> 16;
    }
    for (size_t span = Width; span < rows * Width; span *= 2)
        for (size_t first = 0; first < rows * Width; first += 2 * span)
            for (size_t i = first; i < first + span; i++)
                bits[i] ^= bits[i + span];
}

//! A bit for each of the `Width` words of u whose CRC is wrong.
template <size_t Width>
uint64_t crc_failures(const polar_code& code, const uint32_t* u)
{
    const size_t rows = code.length / 32;
    uint64_t failures = 0;
    for (size_t lane = 0; lane < Width; lane += path_lanes) {
        wvec odd = hn::Zero(dw);
        for (size_t check = 0; check < code.crc_bits.size(); check++) {
            wvec sum = hn::Zero(dw);
            for (size_t row = 0; row < rows; row++)
                sum ^= hn::Load(dw, u + row * Width + lane) &
                       hn::Set(dw, code.crc_masks[check * rows + row]);
            odd |= parity_of(sum);
        }
        failures |= mask_bits(dw, odd != hn::Zero(dw)) << lane;
    }
    return failures;
}

void put_data(const polar_code& code, const uint32_t* u, size_t stride, uint8_t* data)
{
    uint32_t packed[max_rows];
    uint8_t bits[polar_code::max_length + slack], picked[polar_code::max_length + slack];
    for (size_t row = 0; row < code.length / 32; row++)
        packed[row] = u[row * stride];
    unpack_bits(packed, code.length, bits);
    code.extract(bits, picked);
    std::memcpy(data, picked, code.data_bits);
}

//! Undoes the rate matching of up to `batch` words, into a row for each bit of x.
void receive(const polar_code& code, const float* llrs, size_t count, float* rows)
{
    const size_t n = code.sent.size();
    std::fill_n(rows, code.length * batch, 0.0f);
    for (const uint32_t bit : code.known_zeros)
        std::fill_n(rows + bit * batch, batch, 1e15f);
    const uint32_t* const sent = code.sent.data();
    const auto add = [&](pvec values, size_t bit, size_t lane) HWY_ATTR {
        float* const row = rows + sent[bit] * batch + lane;
        hn::Store(hn::Load(dp, row) + limited(values, hn::Set(dp, 1e6f)), dp, row);
    };
    for (size_t lane = 0; lane < batch; lane += path_lanes) {
        const ivec starts =
            hn::Min(hn::Iota(dk, lane), hn::Set(dk, count - 1)) * hn::Set(dk, n);
        for (size_t bit = 0; bit < n; bit++)
            add(hn::GatherIndex(dp, llrs + bit, starts), bit, lane);
    }
}

//! Decodes the word in one lane of `rows` with a list.
template <size_t Width>
void decode_list(const polar_code& code,
                 size_t list_size,
                 const float* rows,
                 float* memory,
                 uint8_t* data)
{
    for (size_t bit = 0; bit < code.length; bit++)
        for (size_t lane = 0; lane < Width; lane += path_lanes)
            hn::Store(hn::Set(dp, rows[bit * batch]), dp, memory + bit * Width + lane);
    HWY_ALIGN uint32_t u[max_rows * Width];
    polar_tree<Width, true> tree(code, list_size);
    tree.decode(memory, u);
    transform<Width>(u, code.length / 32);
    const uint64_t failures = crc_failures<Width>(code, u);
    const auto rank = [&](size_t path) {
        const float cost = tree.cost(path);
        return std::make_pair(cost >= unused_path || (failures >> path & 1), cost);
    };
    size_t best = 0;
    for (size_t path = 1; path < list_size; path++)
        if (rank(path) < rank(best))
            best = path;
    put_data(code, u + best, Width, data);
}

} // namespace

void encode_polar(const polar_code& code,
                  const uint8_t* data,
                  size_t words,
                  uint8_t* coded)
{
    const size_t rows = code.length / 32;
    uint8_t message[polar_code::max_length + slack] = {};
    uint8_t bits[polar_code::max_length + slack];
    uint32_t u[max_rows];
    for (size_t word = 0; word < words; word++) {
        std::memcpy(message, data + word * code.data_bits, code.data_bits);
        code.insert(message, bits);
        pack_bits(bits, code.length, u);
        uint32_t crc = 0;
        for (size_t check = 0; check < code.crc_bits.size(); check++) {
            uint32_t sum = 0;
            for (size_t row = 0; row < rows; row++)
                sum ^= u[row] & code.crc_masks[check * rows + row];
            crc |= (hwy::PopCount(sum) & 1) << check;
        }
        for (const uint32_t bit : code.crc_bits) {
            u[bit / 32] |= (crc & 1) << bit % 32;
            crc >>= 1;
        }
        transform<1>(u, rows);
        unpack_bits(u, code.length, bits);
        permute(bits, code.sent, coded + word * code.sent.size());
    }
}

void decode_polar(const polar_code& code,
                  size_t list_size,
                  const float* llrs,
                  size_t words,
                  uint8_t* data)
{
    const size_t width = list_size <= 8 ? 8 : list_size <= 16 ? 16 : 32;
    const auto with_list = width == 8    ? decode_list<8>
                           : width == 16 ? decode_list<16>
                                         : decode_list<32>;
    const auto rows = scratch<float>(2 * code.length * batch);
    const auto list_rows = scratch<float>(2 * code.length * width);
    HWY_ALIGN uint32_t u[max_rows * batch];
    for (size_t first = 0; first < words; first += batch) {
        const size_t count = std::min(batch, words - first);
        receive(code, llrs + first * code.sent.size(), count, rows.get());
        polar_tree<batch, false>(code, 1).decode(rows.get(), u);
        transform<batch>(u, code.length / 32);
        const uint64_t failures = list_size > 1 ? crc_failures<batch>(code, u) : 0;
        for (size_t word = 0; word < count; word++, data += code.data_bits)
            if (failures >> word & 1)
                with_list(code, list_size, rows.get() + word, list_rows.get(), data);
            else
                put_data(code, u + word, batch, data);
    }
}

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::linklab::kernels {

HWY_EXPORT(encode_polar);
HWY_EXPORT(decode_polar);

static polar_code::node kind_of(std::vector<bool>::const_iterator carries, size_t size)
{
    using node = polar_code::node;
    const size_t count = std::count(carries, carries + size, true);
    if (count == 0)
        return node::frozen;
    if (count == 1 && carries[size - 1])
        return node::repetition;
    if (count == size)
        return node::free;
    return count == size - 1 && !carries[0] ? node::parity_check : node::split;
}

polar_code::polar_code(const std::vector<bool>& carries,
                       uint32_t crc_generator,
                       std::vector<uint32_t> sent_bits,
                       bool shortened)
    : length(carries.size()), sent(std::move(sent_bits)), tree(2 * length)
{
    for (size_t size = length; size > 0; size /= 2)
        for (size_t first = 0; first < length; first += size)
            tree[(length + first) / size] = kind_of(carries.begin() + first, size);

    std::vector<bool> is_sent(length);
    for (const uint32_t bit : sent)
        is_sent[bit] = true;
    std::vector<int32_t> places, sources(length, byte_picker::zero);
    for (size_t bit = 0; bit < length; bit++) {
        if (carries[bit])
            places.push_back(bit);
        if (shortened && !is_sent[bit])
            known_zeros.push_back(bit);
    }

    size_t degree = 0;
    while (crc_generator >> (degree + 1))
        degree++;
    // Counting from the end, bit i of the message adds x^i to the CRC's remainder.
    crc_masks.resize(degree * length / 32);
    uint32_t power = 1;
    for (auto place = places.rbegin(); place != places.rend(); ++place) {
        for (size_t check = 0; check < degree; check++)
            crc_masks[(check * length + *place) / 32] |=
                (power >> (degree - 1 - check) & 1) << *place % 32;
        power <<= 1;
        power ^= power >> degree ? crc_generator : 0;
    }

    data_bits = places.size() - degree;
    crc_bits.assign(places.begin() + data_bits, places.end());
    places.resize(data_bits);
    for (size_t bit = 0; bit < data_bits; bit++)
        sources[places[bit]] = bit;
    insert = byte_picker(sources);
    extract = byte_picker(places);
}

void encode_polar(const polar_code& code,
                  const uint8_t* data,
                  size_t words,
                  uint8_t* coded)
{
    HWY_DYNAMIC_DISPATCH(encode_polar)(code, data, words, coded);
}

void decode_polar(const polar_code& code,
                  size_t list_size,
                  const float* llrs,
                  size_t words,
                  uint8_t* data)
{
    HWY_DYNAMIC_DISPATCH(decode_polar)(code, list_size, llrs, words, data);
}

} // namespace gr::linklab::kernels
#endif
