// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace gr::linklab::radio {

struct frame_header {
    static constexpr int number_bits = 24, mode_bits = 10, seed_bits = 16;
    static constexpr uint32_t number_mask = (1u << number_bits) - 1;
    static constexpr int max_seed = (1 << seed_bits) - 1;

    //! Frames whose mode has this bit carry details, in the code of a header.
    static constexpr uint32_t has_details = 1u << (mode_bits - 1);

    uint32_t number, mode, seed;

    uint64_t bits() const
    {
        return number | (mode | uint64_t(seed) << mode_bits) << number_bits;
    }
    static frame_header of(uint64_t bits)
    {
        return { uint32_t(bits & number_mask),
                 uint32_t((bits >> number_bits) % (1u << mode_bits)),
                 uint32_t(bits >> (number_bits + mode_bits)) };
    }
};

constexpr int coded_header_bits = 216;

//! 50 bits and a CRC-16, in a convolutional code of rate 1/3: +1 for a 0, -1 for a 1.
std::vector<float> encode_header(uint64_t fields);

/*!
 * The likeliest fields for the LLRs of those bits, if their CRC holds. Failing that, the
 * `expected` ones, if they are nearly as likely: so a lock outlasts the header's code.
 */
std::optional<uint64_t> decode_header(const std::vector<float>& llrs,
                                      std::optional<uint64_t> expected = {});

} // namespace gr::linklab::radio
