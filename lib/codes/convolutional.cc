// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/codec.h"
#include "kernels/viterbi.h"
#include "support/arguments.h"
#include <gnuradio/linklab/channel_code.h>

namespace gr::linklab {

class convolutional_codec : public codec
{
public:
    convolutional_codec(size_t data_bits, const std::vector<bool>& kept, bool hard)
        : d_code(data_bits, kept), d_hard(hard)
    {
    }

    size_t data_bits() const override { return d_code.data_bits; }
    size_t coded_bits() const override { return d_code.coded_bits; }

    void encode(const uint8_t* data, size_t words, uint8_t* coded) const override
    {
        kernels::encode_convolutional(d_code, data, words, coded);
    }

    void decode(const float* llrs, size_t words, uint8_t* data) const override
    {
        kernels::decode_viterbi(d_code, d_hard, llrs, words, data);
    }

private:
    const kernels::convolutional_code d_code;
    const bool d_hard;
};

channel_code channel_code::convolutional(int data_bits,
                                         const std::string& code_rate,
                                         const std::string& decoder)
{
    // IEEE 802.11's puncturing patterns.
    const std::vector<bool> kept[] = { { 1, 1 }, { 1, 1, 1, 0 }, { 1, 1, 1, 0, 0, 1 } };
    return channel_code(std::make_shared<convolutional_codec>(
        checked_count("data_bits", data_bits, 1, 100'000),
        kept[checked_choice("code_rate", code_rate, { "1/2", "2/3", "3/4" })],
        checked_choice("decoder", decoder, { "soft", "hard" }) == 1));
}

} // namespace gr::linklab
