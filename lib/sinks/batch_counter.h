// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <gnuradio/linklab/error_counts.h>

namespace gr::linklab {

//! Sums errors over batches of every length in a doubling series. Only errors cost time.
class batch_counter
{
public:
    explicit batch_counter(size_t shortest_symbols) : d_shortest(shortest_symbols) {}

    //! The wrong bits of n symbols, of which the first is number `position`.
    void add(uint64_t position, const uint8_t* wrong_bits, size_t n);

    //! For each length, up to the first that holds all the `symbols` counted.
    std::vector<batch_sums> sums(uint64_t symbols, size_t bits_per_symbol) const;

    void reset() { *this = batch_counter(d_shortest); }

private:
    struct scale {
        uint64_t errors_before = 0; // the batch with the latest error
        double square_sum = 0;      // of the batches before that one
    };

    size_t d_shortest;
    uint64_t d_errors = 0;
    uint64_t d_latest = 0; // the number of the last shortest batch that has an error
    std::array<scale, 64> d_scales{};
};

} // namespace gr::linklab
