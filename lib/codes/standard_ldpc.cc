// SPDX-License-Identifier: GPL-3.0-or-later
// The LDPC codes of IEEE 802.11 and of 3GPP TS 38.212.
#include "codes/ldpc_codec.h"
#include "codes/nr_ldpc_tables.h"
#include "codes/wifi_ldpc_tables.h"
#include "support/arguments.h"
#include <algorithm>
#include <gnuradio/linklab/channel_code.h>
#include <numeric>

namespace gr::linklab {

//! In both standards the first layers sum to one circulant of the first parity column.
//! Once that column is known, each layer has at most one new column.
class standard_ldpc_codec : public ldpc_codec
{
public:
    void encode(const uint8_t* data, size_t words, uint8_t* coded) const override
    {
        kernels::encode_ldpc(d_code, d_equations, data, words, coded);
    }

protected:
    using ldpc_codec::ldpc_codec;

    void find_equations(size_t core_layers)
    {
        std::map<std::pair<uint32_t, uint32_t>, bool> odd;
        for (size_t layer = 0; layer < core_layers; layer++)
            for (const auto [column, shift] : d_code.layers[layer])
                odd[{ column, shift }] ^= true;
        std::vector<kernels::circulant> sum;
        for (const auto& [entry, remains] : odd)
            if (remains)
                sum.push_back({ entry.first, entry.second });

        size_t next_column = d_code.columns - d_code.layers.size();
        const auto solve = [&](const std::vector<kernels::circulant>& row) {
            if (row.back().column == next_column) {
                d_equations.push_back({ row.back(), { row.begin(), row.end() - 1 } });
                next_column++;
            }
        };
        solve(sum);
        std::for_each(d_code.layers.begin(), d_code.layers.end(), solve);
    }

private:
    std::vector<kernels::parity_equation> d_equations;
};

class wifi_ldpc_codec : public standard_ldpc_codec
{
public:
    wifi_ldpc_codec(const wifi_matrix& matrix, const std::string& decoder, int iterations)
        : standard_ldpc_codec(decoder, iterations)
    {
        d_code.columns = 24;
        d_code.z = matrix.coded_bits / 24;
        d_code.data_bits = matrix.data_bits;
        d_code.coded_bits = matrix.coded_bits;
        d_code.data = { { 0, d_code.data_bits } };
        d_code.sent = { { 0, d_code.coded_bits } };
        d_code.layers.resize((d_code.coded_bits - d_code.data_bits) / d_code.z);
        for (size_t row = 0; row < d_code.layers.size(); row++)
            for (uint32_t column = 0; column < 24; column++)
                if (const int shift = matrix.shifts[row][column]; shift >= 0)
                    d_code.layers[row].push_back(
                        { column, static_cast<uint32_t>(shift) });
        find_equations(d_code.layers.size());
    }
};

class nr_ldpc_codec : public standard_ldpc_codec
{
public:
    nr_ldpc_codec(size_t k, size_t n, const std::string& decoder, int iterations)
        : standard_ldpc_codec(decoder, iterations)
    {
        // 7.2.2 and 5.2.2
        const bool second = k <= 292 || (k <= 3824 && 100 * k <= 67 * n) || 4 * k <= n;
        require(!second || k <= 3840,
                "data_bits must be at most 3840 at a rate up to 1/4");
        const size_t data_columns = second ? 10 : 22, all_layers = second ? 42 : 46;
        const size_t used = !second ? 22 : k > 640 ? 10 : k > 560 ? 9 : k > 192 ? 8 : 6;
        const auto [z, set] = lifting((k + used - 1) / used);

        // 5.4.2.1: neither the first two columns nor the fillers are sent.
        const size_t data_sent = k - 2 * z;
        const size_t parity_sent = std::min(n - data_sent, all_layers * z);
        d_code.z = z;
        d_code.data_bits = k;
        d_code.coded_bits = n;
        d_code.data = { { 0, k } };
        d_code.fillers = { k, data_columns * z - k };
        d_code.sent = { { 2 * z, data_sent }, { data_columns * z, parity_sent } };

        // A layer whose own parity is not sent tells nothing, and nor do columns of
        // zeros.
        d_code.layers.resize(std::max<size_t>(4, (parity_sent + z - 1) / z));
        d_code.columns = data_columns + d_code.layers.size();
        const nr_circulant* entry = second ? nr_base_graph_2 : nr_base_graph_1;
        const nr_circulant* end =
            second ? std::end(nr_base_graph_2) : std::end(nr_base_graph_1);
        for (; entry < end && entry->row < d_code.layers.size(); entry++)
            if (entry->column * z < k || entry->column >= data_columns)
                d_code.layers[entry->row].push_back(
                    { entry->column, static_cast<uint32_t>(entry->shifts[set] % z) });
        find_equations(4);

        // Min-sum starts with the layers that soonest find the two columns that are not
        // sent. Sum-product keeps the standard's order, as other simulators do.
        const auto burden = [](const std::vector<kernels::circulant>& layer) {
            return std::make_pair((layer[0].column < 2) + (layer[1].column < 2),
                                  layer.size());
        };
        if (d_rule == kernels::check_rule::min_sum)
            std::stable_sort(
                d_code.layers.begin(),
                d_code.layers.end(),
                [&](const auto& a, const auto& b) { return burden(a) < burden(b); });
    }

    /*
     * 5.4.2.2 fills bit 0 of every symbol first, then bit 1, and so on. In TS 38.211
     * those are the top bit of I, the top bit of Q, the next of I ... Our labels have Q
     * before I.
     */
    bit_orders interleaver_orders(size_t width) const override
    {
        const size_t n = coded_bits();
        bit_orders orders(width / std::gcd(n, width), std::vector<uint32_t>(n));
        for (size_t word = 0; word < orders.size(); word++)
            for (size_t bit = 0, next = 0; bit < width; bit++) {
                const size_t in_label =
                    width % 2 ? bit : bit / 2 + (bit % 2 ? 0 : width / 2);
                const size_t first = (in_label + width - word * n % width) % width;
                for (size_t place = first; place < n; place += width)
                    orders[word][place] = next++;
            }
        return orders;
    }

private:
    //! The least lifting size from `least` on, and its set in table 5.3.2-1.
    static std::pair<size_t, size_t> lifting(size_t least)
    {
        const size_t bases[] = { 2, 3, 5, 7, 9, 11, 13, 15 };
        std::pair<size_t, size_t> best{ SIZE_MAX, 0 };
        for (size_t set = 0; set < 8; set++) {
            size_t z = bases[set];
            while (z < least)
                z *= 2;
            best = std::min(best, { z, set });
        }
        return best;
    }
};

channel_code channel_code::wifi_ldpc(int data_bits,
                                     int coded_bits,
                                     const std::string& decoder,
                                     int iterations)
{
    for (const auto& matrix : wifi_matrices)
        if (matrix.data_bits == data_bits && matrix.coded_bits == coded_bits)
            return channel_code(
                std::make_shared<wifi_ldpc_codec>(matrix, decoder, iterations));
    throw std::invalid_argument("coded_bits must be 648, 1296 or 1944, and data_bits "
                                "1/2, 2/3, 3/4 or 5/6 of that");
}

channel_code channel_code::nr_ldpc(int data_bits,
                                   int coded_bits,
                                   const std::string& decoder,
                                   int iterations)
{
    const size_t k = checked_count("data_bits", data_bits, 12, 8448);
    const size_t n = checked_count("coded_bits", coded_bits, k + 1, 100 * k);
    return channel_code(std::make_shared<nr_ldpc_codec>(k, n, decoder, iterations));
}

} // namespace gr::linklab
