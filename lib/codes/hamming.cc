// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/codec.h"
#include "support/arguments.h"
#include <algorithm>
#include <cmath>
#include <gnuradio/linklab/channel_code.h>

namespace gr::linklab {

//! The data come first. Column i of H is a number: those that are no power of two in
//! rising order, and then 1, 2, 4 ... for the parity bits.
class hamming_codec : public codec
{
public:
    hamming_codec(size_t parity_bits, bool soft)
        : d_n((1 << parity_bits) - 1), d_k(d_n - parity_bits), d_soft(soft)
    {
        size_t data = 0, parity = d_k;
        for (size_t column = 1; column <= d_n; column++) {
            d_bit_of[column] = column & (column - 1) ? data++ : parity++;
            d_columns[d_bit_of[column]] = column;
        }
    }

    size_t data_bits() const override { return d_k; }
    size_t coded_bits() const override { return d_n; }

    void encode(const uint8_t* data, size_t words, uint8_t* coded) const override
    {
        const size_t k = d_k, n = d_n;
        for (size_t word = 0; word < words; word++, data += k, coded += n) {
            unsigned parity = 0;
            for (size_t bit = 0; bit < k; bit++)
                parity ^= d_columns[bit] * (coded[bit] = data[bit] & 1);
            for (size_t bit = k; bit < n; bit++, parity >>= 1)
                coded[bit] = parity & 1;
        }
    }

    void decode(const float* llrs, size_t words, uint8_t* data) const override
    {
        const size_t k = d_k, n = d_n;
        for (size_t word = 0; word < words; word++, llrs += n, data += k) {
            unsigned syndrome = 0;
            for (size_t bit = 0; bit < k; bit++)
                syndrome ^= d_columns[bit] * (data[bit] = llrs[bit] < 0);
            for (size_t bit = k; bit < n; bit++)
                syndrome ^= d_columns[bit] * (llrs[bit] < 0);
            if (syndrome && d_soft)
                flip_likeliest(llrs, syndrome, data);
            else if (syndrome)
                flip(d_bit_of[syndrome], data);
        }
    }

private:
    void flip(size_t bit, uint8_t* data) const
    {
        if (bit < d_k)
            data[bit] ^= 1;
    }

    //! Maximum likelihood: the flips of least total |LLR| that explain the syndrome. They
    //! are a shortest path from syndrome 0, which Dijkstra's algorithm finds.
    void flip_likeliest(const float* llrs, unsigned syndrome, uint8_t* data) const
    {
        float step[256], cost[256];
        uint8_t last_step[256], open[256];
        for (size_t column = 1; column <= d_n; column++) {
            const float size = std::abs(llrs[d_bit_of[column]]);
            cost[column] = step[column] = std::isnan(size) ? 0 : size;
            open[column - 1] = last_step[column] = column;
        }
        for (uint8_t* end = open + d_n;;) {
            uint8_t* const nearest = std::min_element(
                open, end, [&](uint8_t a, uint8_t b) { return cost[a] < cost[b]; });
            const unsigned here = *nearest;
            if (cost[here] >= cost[syndrome])
                break;
            *nearest = *--end;
            for (const uint8_t* next = open; next < end; next++)
                if (cost[here] + step[here ^ *next] < cost[*next]) {
                    cost[*next] = cost[here] + step[here ^ *next];
                    last_step[*next] = here ^ *next;
                }
        }
        for (; syndrome; syndrome ^= last_step[syndrome])
            flip(d_bit_of[last_step[syndrome]], data);
    }

    const size_t d_n, d_k;
    const bool d_soft;
    uint8_t d_columns[256] = {}, d_bit_of[256] = {};
};

channel_code channel_code::hamming(int data_bits, const std::string& decoder)
{
    int parity_bits = 2;
    while (parity_bits < 8 && (1 << parity_bits) - 1 - parity_bits < data_bits)
        parity_bits++;
    require((1 << parity_bits) - 1 - parity_bits == data_bits,
            "data_bits must be 1, 4, 11, 26, 57, 120 or 247");
    return channel_code(std::make_shared<hamming_codec>(
        parity_bits, checked_choice("decoder", decoder, { "soft", "hard" }) == 0));
}

} // namespace gr::linklab
