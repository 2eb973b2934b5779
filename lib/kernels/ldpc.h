// SPDX-License-Identifier: GPL-3.0-or-later
// Quasi-cyclic LDPC codes. Any other LDPC code is one whose circulants have size 1.
#pragma once

#include "kernels/bits.h"
#include <map>
#include <mutex>

namespace gr::linklab::kernels {

//! A block of H whose row i has its one in column (i + shift) mod z.
struct circulant {
    uint32_t column, shift;
};

//! Neighbouring variables. Variable i of block column c has the number c z + i.
struct variable_run {
    size_t first, count;
};

//! Where a decoder with vectors of some length finds each variable; see ldpc_schedule.cc.
struct ldpc_schedule {
    size_t group;   //!< codewords that share a vector, item by item
    size_t width;   //!< z group: the items of a column
    size_t vectors; //!< that cover a column
    size_t stride;  //!< items between columns
    size_t edges;   //!< circulants

    std::vector<uint32_t> reads;  //!< offsets, by layer, vector and circulant
    std::vector<uint32_t> writes; //!< by layer and circulant
    std::vector<uint32_t> checks; //!< as `reads`, between two iterations
    std::vector<uint32_t> turns;  //!< items by which each column is rotated then
};

struct ldpc_code {
    size_t z = 1, columns = 0;
    std::vector<std::vector<circulant>> layers; //!< the block rows of H

    std::vector<variable_run> data; //!< where the data bits go
    std::vector<variable_run> sent; //!< sent in this order, and again up to `coded_bits`
    variable_run fillers{ 0, 0 };   //!< known zeros
    size_t data_bits = 0, coded_bits = 0;

    double rate() const { return double(data_bits) / coded_bits; }
    size_t most_degree() const;

    //! Made at the first call.
    const ldpc_schedule& schedule(size_t lanes) const;

private:
    mutable std::mutex d_mutex;
    mutable std::map<size_t, ldpc_schedule> d_schedules;
};

//! One step of encoding: `unknown` is the sum of the `known` circulants.
struct parity_equation {
    circulant unknown;
    std::vector<circulant> known;
};

void encode_ldpc(const ldpc_code& code,
                 const std::vector<parity_equation>& equations,
                 const uint8_t* data,
                 size_t words,
                 uint8_t* coded);

enum class check_rule { min_sum, sum_product };

//! Layered decoding. Each codeword stops when its own syndrome is zero.
void decode_ldpc(const ldpc_code& code,
                 check_rule rule,
                 size_t iterations,
                 const float* llrs,
                 size_t words,
                 uint8_t* data);

} // namespace gr::linklab::kernels
