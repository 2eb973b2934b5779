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

    uint32_t number, mode, seed;
};

constexpr int coded_header_bits = 216;

//! The fields and a CRC-16, in a convolutional code of rate 1/3: +1 for a 0, -1 for a 1.
std::vector<float> encode_header(const frame_header& header);

//! The likeliest header for noisy values of those bits, if its CRC holds.
std::optional<frame_header> decode_header(const std::vector<float>& soft_bits);

} // namespace gr::linklab::radio
