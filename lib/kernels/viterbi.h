// SPDX-License-Identifier: GPL-3.0-or-later
// The convolutional code of constraint length 7 with generators 133 and 171 (octal),
// from state 0 to state 0.
#pragma once

#include "kernels/bits.h"

namespace gr::linklab::kernels {

struct convolutional_code {
    static constexpr size_t tail_bits = 6;

    //! `kept` is the puncturing pattern, repeated over the pairs of output bits.
    convolutional_code(size_t data_bits, const std::vector<bool>& kept);

    size_t steps() const { return data_bits + tail_bits; }
    bool punctured() const { return coded_bits < 2 * steps(); }

    size_t data_bits, coded_bits;
    byte_picker puncture, depuncture;
};

void encode_convolutional(const convolutional_code& code,
                          const uint8_t* data,
                          size_t words,
                          uint8_t* coded);

//! With `hard`, only the signs of the LLRs count.
void decode_viterbi(const convolutional_code& code,
                    bool hard,
                    const float* llrs,
                    size_t words,
                    uint8_t* data);

} // namespace gr::linklab::kernels
