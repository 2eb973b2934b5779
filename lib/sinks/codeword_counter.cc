// SPDX-License-Identifier: GPL-3.0-or-later
#include "sinks/codeword_counter.h"

#include "kernels/errors.h"
#include "sinks/first_error.h"
#include <algorithm>

namespace gr::linklab {

codeword_counter::codeword_counter(size_t bits_per_symbol,
                                   size_t codeword_symbols,
                                   size_t group_symbols,
                                   bool find_bursts)
    : d_mask((1 << bits_per_symbol) - 1),
      d_codeword_symbols(codeword_symbols),
      d_group_codewords((group_symbols + codeword_symbols - 1) / codeword_symbols),
      d_codewords(1, d_group_codewords, find_bursts)
{
}

void codeword_counter::add(uint64_t position,
                           const uint8_t* sent,
                           const uint8_t* decided,
                           size_t n)
{
    if (position != d_next_position)
        d_open_symbols = 0;
    d_next_position = position + n;
    size_t done = 0;
    if (d_open_symbols == 0) {
        d_open_is_wrong = false;
        done = (d_codeword_symbols - position % d_codeword_symbols) % d_codeword_symbols;
    }
    for (; done < n; done += tile_symbols)
        add_tile(sent + done, decided + done, std::min(tile_symbols, n - done));
}

void codeword_counter::add_tile(const uint8_t* sent, const uint8_t* decided, size_t n)
{
    const size_t whole = (d_open_symbols + n) / d_codeword_symbols;
    std::fill_n(d_is_wrong.begin(), whole + 1, 0);
    d_is_wrong[0] = d_open_is_wrong;
    if (kernels::compare_labels(sent, decided, n, d_mask, d_wrong_bits.data()).bits > 0) {
        for (size_t at = 0; (at = first_error(d_wrong_bits.data(), at, n)) < n;) {
            const size_t codeword = (d_open_symbols + at) / d_codeword_symbols;
            d_is_wrong[codeword] = 1;
            at = (codeword + 1) * d_codeword_symbols - d_open_symbols;
        }
    }
    d_codewords.add(d_zeros.data(), d_is_wrong.data(), nullptr, whole);
    d_open_symbols = (d_open_symbols + n) % d_codeword_symbols;
    d_open_is_wrong = d_is_wrong[whole];
}

error_counts codeword_counter::counts() const
{
    error_counts counts = d_codewords.counts();
    counts.burst_bits = d_group_codewords; // a deep fade spoils all its codewords
    return counts;
}

void codeword_counter::reset()
{
    d_codewords.reset();
    d_open_symbols = 0;
}

void codeword_counter::end_group()
{
    d_codewords.end_group();
    d_open_symbols = 0;
}

} // namespace gr::linklab
