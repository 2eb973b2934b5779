// SPDX-License-Identifier: GPL-3.0-or-later
// The polar code of uplink control information. Numbers are clauses of 3GPP TS 38.212.
#include "codes/codec.h"
#include "codes/nr_polar_tables.h"
#include "kernels/polar.h"
#include "support/arguments.h"
#include <algorithm>
#include <gnuradio/linklab/channel_code.h>

namespace gr::linklab {
namespace {

constexpr size_t nr_crc_bits = 11;
constexpr uint32_t nr_crc_generator = 0b1110'0010'0001; // x^11 + x^10 + x^9 + x^5 + 1

size_t power_of_two_from(size_t least)
{
    size_t power = 1;
    while (power < least)
        power *= 2;
    return power;
}

//! 5.3.1, for k bits with their CRC, of which e are sent.
size_t mother_length(size_t k, size_t e)
{
    size_t length = power_of_two_from(e);
    if (16 * e <= 9 * length && 16 * k < 9 * e)
        length /= 2;
    return std::clamp<size_t>(std::min(length, power_of_two_from(8 * k)), 32, 1024);
}

//! 5.4.1.3: written into a triangle by rows, and read by columns.
std::vector<uint32_t> triangle_order(size_t e)
{
    size_t side = 0;
    while (side * (side + 1) / 2 < e)
        side++;
    std::vector<uint32_t> order;
    for (size_t column = 0; column < side; column++)
        for (size_t row = 0, bit = column; row < side - column && bit < e; row++) {
            order.push_back(bit);
            bit += side - row;
        }
    return order;
}

kernels::polar_code make_nr_polar(size_t k, size_t e)
{
    const size_t n = mother_length(k, e), block = n / 32;
    const bool punctured = e < n && 16 * k <= 7 * e, shortened = e < n && !punctured;

    // 5.4.1.1 and 5.4.1.2
    std::vector<uint32_t> sent = triangle_order(e);
    std::vector<bool> usable(n);
    for (auto& bit : sent) {
        const size_t place = punctured ? bit + n - e : bit % n;
        bit = nr_polar_subblocks[place / block] * block + place % block;
        usable[bit] = true;
    }
    if (punctured)
        std::fill_n(usable.begin(),
                    4 * e >= 3 * n ? (3 * n - 2 * e + 3) / 4 : (9 * n - 4 * e + 15) / 16,
                    false);

    // 5.3.1.2
    std::vector<bool> carries(n);
    size_t placed = 0;
    for (size_t rank = std::size(nr_polar_sequence); rank-- > 0 && placed < k;)
        if (const size_t bit = nr_polar_sequence[rank]; bit < n && usable[bit]) {
            carries[bit] = true;
            placed++;
        }
    require(placed == k, "coded_bits must leave room for the data and the CRC");
    return { carries, nr_crc_generator, sent, shortened };
}

} // namespace

class nr_polar_codec : public codec
{
public:
    nr_polar_codec(size_t data_bits, size_t coded_bits, size_t list_size)
        : d_code(make_nr_polar(data_bits + nr_crc_bits, coded_bits)),
          d_list_size(list_size)
    {
    }

    size_t data_bits() const override { return d_code.data_bits; }
    size_t coded_bits() const override { return d_code.sent.size(); }

    void encode(const uint8_t* data, size_t words, uint8_t* coded) const override
    {
        kernels::encode_polar(d_code, data, words, coded);
    }

    void decode(const float* llrs, size_t words, uint8_t* data) const override
    {
        kernels::decode_polar(d_code, d_list_size, llrs, words, data);
    }

    bit_orders interleaver_orders(size_t) const override
    {
        return { natural_order(coded_bits()) };
    }

private:
    const kernels::polar_code d_code;
    const size_t d_list_size;
};

channel_code channel_code::nr_polar(int data_bits, int coded_bits, int list_size)
{
    // 6.3.1.2.1: beyond these sizes the standard adds parity bits, or splits the block.
    const size_t k = checked_count("data_bits", data_bits, 20, 1012);
    return channel_code(std::make_shared<nr_polar_codec>(
        k,
        checked_count("coded_bits", coded_bits, k + nr_crc_bits, k < 360 ? 8192 : 1087),
        checked_count("list_size", list_size, 1, kernels::polar_code::max_list)));
}

} // namespace gr::linklab
