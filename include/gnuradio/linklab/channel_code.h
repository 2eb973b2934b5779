// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <memory>
#include <string>
#include <vector>

namespace gr::linklab {

class codec;

/*!
 * \brief An error-correcting code together with its decoder.
 *
 * Bits are the lowest bits of bytes. An LLR is ln(P(0) / P(1)); it may be infinite, and
 * NaN counts as 0. A code never changes, so copies are cheap and threads may share one.
 * In Python, the classes of linklab.codes derive from this one.
 */
class LINKLAB_API channel_code
{
public:
    //! 2^m - 1 coded bits for 2^m - 1 - m data bits, with m from 2 to 8.
    static channel_code hamming(int data_bits, const std::string& decoder = "soft");

    //! K = 7 with generators 133 and 171, at rate "1/2", "2/3" or "3/4" before the tail.
    static channel_code convolutional(int data_bits,
                                      const std::string& code_rate = "1/2",
                                      const std::string& decoder = "soft");

    //! One of the twelve codes of IEEE 802.11.
    static channel_code wifi_ldpc(int data_bits,
                                  int coded_bits,
                                  const std::string& decoder = "min-sum",
                                  int iterations = 20);

    //! One code block of 3GPP TS 38.212, without a CRC, in redundancy version 0.
    static channel_code nr_ldpc(int data_bits,
                                int coded_bits,
                                const std::string& decoder = "min-sum",
                                int iterations = 20);

    //! The uplink code of TS 38.212, with CRC11 and the channel interleaver.
    static channel_code nr_polar(int data_bits, int coded_bits, int list_size = 8);

    //! Any code: each check lists its bits, from 0. Checks may depend on each other.
    static channel_code ldpc(int coded_bits,
                             const std::vector<std::vector<int>>& checks,
                             const std::string& decoder = "min-sum",
                             int iterations = 20);

    size_t data_bits() const;
    size_t coded_bits() const;

    void encode(const uint8_t* data, size_t codewords, uint8_t* coded) const;
    void decode(const float* llrs, size_t codewords, uint8_t* data) const;

    /*!
     * The interleaver: bit i of codeword c, as sent, is its bit orders[c % size][i].
     * 5G LDPC has several orders if its codewords start at different bits of a symbol.
     */
    std::vector<std::vector<uint32_t>> interleaver_orders(int bits_per_symbol) const;

private:
    explicit channel_code(std::shared_ptr<const codec> codec);

    std::shared_ptr<const codec> d_codec;
};

} // namespace gr::linklab
