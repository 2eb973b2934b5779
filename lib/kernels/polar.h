// SPDX-License-Identifier: GPL-3.0-or-later
// Polar codes with a CRC, x = u G with G a Kronecker power of [1 0; 1 1].
#pragma once

#include "kernels/bits.h"

namespace gr::linklab::kernels {

struct polar_code {
    static constexpr size_t max_length = 1024, max_list = 32;

    //! What a subtree is, where that lets it be decoded in one step.
    enum class node : uint8_t { split, frozen, repetition, parity_check, free };

    /*!
     * \param carries for each bit of u, whether it is a data or CRC bit; 32 or more
     * \param crc_generator with its highest term; the CRC follows the data
     * \param sent the bit of x that each coded bit is
     * \param shortened whether the bits of x that are not sent are known zeros
     */
    polar_code(const std::vector<bool>& carries,
               uint32_t crc_generator,
               std::vector<uint32_t> sent,
               bool shortened);

    size_t length, data_bits;
    std::vector<uint32_t> sent, known_zeros;
    std::vector<node> tree; //!< the root is 1, and the halves of i are 2 i and 2 i + 1
    byte_picker insert, extract;    //!< the data, into and out of u
    std::vector<uint32_t> crc_bits; //!< their places in u

    //! For each CRC bit, a packed mask of the bits of u that must sum to zero.
    std::vector<uint32_t> crc_masks;
};

void encode_polar(const polar_code& code,
                  const uint8_t* data,
                  size_t words,
                  uint8_t* coded);

//! Successive cancellation, and then a list for each word whose CRC fails.
void decode_polar(const polar_code& code,
                  size_t list_size,
                  const float* llrs,
                  size_t words,
                  uint8_t* data);

} // namespace gr::linklab::kernels
