// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/frame_content.h"

#include "kernels/random.h"
#include <cmath>

namespace gr::linklab::radio {
namespace {

//! SplitMix64 starts from one of these plus a number.
enum sequence_key : uint64_t {
    preamble_key = 1ull << 56,
    header_key = 2ull << 56,
    pilot_key = 3ull << 56,
    turn_key = 4ull << 56,
    trailer_key = 5ull << 56,
    payload_key = 6ull << 56,
};

known_symbols random_symbols(uint64_t state, int first_position, int count)
{
    constexpr cf32 points[] = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } };
    known_symbols symbols;
    for (int i = 0; i < count; i += 2) {
        const uint64_t word = kernels::split_mix(state);
        const int path = word >> 4 & 1;
        symbols.push_back({ first_position + i, points[word & 3], path });
        symbols.push_back({ first_position + i + 1, points[word >> 2 & 3], 1 - path });
    }
    return symbols;
}

//! On QPSK's own points, so that a scope sees one constellation all through a QPSK frame.
known_symbols on_diagonals(known_symbols symbols)
{
    for (auto& symbol : symbols)
        symbol.value *= cf32(M_SQRT1_2, M_SQRT1_2);
    return symbols;
}

known_symbols burst_symbols(const frame_format& format, int burst)
{
    const bool repeated = format.prefix > 0;
    auto symbols = random_symbols(
        pilot_key + (repeated ? 0 : burst), format.burst_start(burst), format.burst_uses);
    const cf32 turn = random_symbols(turn_key + burst, 0, 2)[0].value;
    for (auto& symbol : symbols)
        symbol.value *= turn;
    return on_diagonals(symbols);
}

} // namespace

known_symbols preamble_symbols()
{
    return on_diagonals(random_symbols(preamble_key, 0, frame_format::preamble_uses));
}

known_symbols fixed_symbols(const frame_format& format)
{
    auto symbols = preamble_symbols();
    for (int burst = 0; burst <= format.segments; burst++)
        for (const auto& symbol : burst_symbols(format, burst))
            symbols.push_back(symbol);
    return symbols;
}

known_symbols trailer_symbols(const frame_format& format, uint32_t frame_number)
{
    return on_diagonals(random_symbols(trailer_key + frame_number,
                                       format.frame_uses() - format.trailer_uses,
                                       format.trailer_uses));
}

known_symbols header_scrambling()
{
    static_assert(frame_format::header_uses == coded_header_bits);
    return random_symbols(header_key, frame_format::preamble_uses, coded_header_bits);
}

known_symbols header_symbols(const frame_header& header)
{
    const auto coded_bits = encode_header(header);
    auto symbols = header_scrambling();
    for (size_t i = 0; i < symbols.size(); i++)
        symbols[i].value *=
            cf32(coded_bits[i & ~1u], coded_bits[i | 1]) * float(M_SQRT1_2);
    return symbols;
}

known_symbols echo_proof_symbols(const frame_format& format)
{
    // Echoes of the row before reach further in than those of the row after.
    const int count = format.burst_uses / 8 * 4, first = count * 3 / 4;
    known_symbols symbols;
    for (int burst = 0; burst <= format.segments; burst++) {
        const auto whole = burst_symbols(format, burst);
        for (int i = 0; i < count; i++)
            symbols.push_back({ whole[first + i].position, whole[first + i].value, i });
    }
    return symbols;
}

void fill_payload(const frame_format& format, const frame_header& header, uint8_t* labels)
{
    uint64_t state =
        payload_key + (uint64_t(header.seed) << header.number_bits) + header.number;
    const unsigned mask = (1u << format.bits_per_symbol) - 1;
    uint64_t word = 0;
    for (int i = 0; i < format.payload_symbols; i++, word >>= 8) {
        if (i % 8 == 0)
            word = kernels::split_mix(state);
        labels[i] = word & mask;
    }
}

} // namespace gr::linklab::radio
