// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sinks/error_counter.h"

namespace gr::linklab {

//! Counts whole codewords, and those with any error, as the bits of an error_counter.
class codeword_counter
{
public:
    codeword_counter(size_t bits_per_symbol,
                     size_t codeword_symbols,
                     size_t group_symbols,
                     bool find_bursts);

    //! `position` is that of the first label among all that were sent. A codeword with
    //! a gap is left out.
    void add(uint64_t position, const uint8_t* sent, const uint8_t* decided, size_t n);

    error_counts counts() const;
    void reset();

    //! Leaves out an unfinished codeword, and closes an unfinished group.
    void end_group();

private:
    static constexpr size_t tile_symbols = 8192;

    void add_tile(const uint8_t* sent, const uint8_t* decided, size_t n);

    const uint8_t d_mask;
    const size_t d_codeword_symbols, d_group_codewords;
    error_counter d_codewords;
    uint64_t d_next_position = 0;
    size_t d_open_symbols = 0;
    bool d_open_is_wrong = false;
    std::array<uint8_t, tile_symbols> d_wrong_bits{};
    std::array<uint8_t, tile_symbols + 1> d_is_wrong{}, d_zeros{};
};

} // namespace gr::linklab
