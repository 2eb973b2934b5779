// SPDX-License-Identifier: GPL-3.0-or-later
#include <algorithm>
#include <gnuradio/linklab/fec_definitions.h>
#include <utility>

namespace gr::linklab {

//! Later releases of GNU Radio 3.10 have made the input const.
template <typename Input>
Input input_of(void (fec::generic_encoder::*)(Input, void*));
using fec_input = decltype(input_of(&fec::generic_encoder::generic_work));

//! gr-fec's packet blocks announce each packet's size. The tagged ones ignore a refusal,
//! and run one codeword whatever the size.
class packet_size_check
{
public:
    explicit packet_size_check(size_t data_bits) : d_data_bits(data_bits) {}

    bool accepts(unsigned bits) { return (d_announced = bits) == d_data_bits; }

    void warn_once(gr::logger& logger)
    {
        if (d_announced % d_data_bits && !std::exchange(d_warned, true))
            logger.error("a packet has {:d} data bits, but the code takes {:d}",
                         d_announced,
                         d_data_bits);
    }

private:
    const size_t d_data_bits;
    size_t d_announced = 0;
    bool d_warned = false;
};

class fec_encoder_impl : public fec::generic_encoder
{
public:
    explicit fec_encoder_impl(const channel_code& code)
        : generic_encoder("linklab_encoder"), d_code(code), d_packets(code.data_bits())
    {
    }

    double rate() override { return double(d_code.coded_bits()) / d_code.data_bits(); }
    int get_input_size() override { return d_code.data_bits(); }
    int get_output_size() override { return d_code.coded_bits(); }
    bool set_frame_size(unsigned bits) override { return d_packets.accepts(bits); }

    void generic_work(fec_input in, void* out) override
    {
        d_packets.warn_once(*d_logger);
        d_code.encode(static_cast<const uint8_t*>(in), 1, static_cast<uint8_t*>(out));
    }

private:
    const channel_code d_code;
    packet_size_check d_packets;
};

class fec_decoder_impl : public fec::generic_decoder
{
public:
    explicit fec_decoder_impl(const channel_code& code)
        : generic_decoder("linklab_decoder"),
          d_code(code),
          d_packets(code.data_bits()),
          d_llrs(code.coded_bits())
    {
    }

    double rate() override { return double(d_code.data_bits()) / d_code.coded_bits(); }
    int get_input_size() override { return d_code.coded_bits(); }
    int get_output_size() override { return d_code.data_bits(); }
    bool set_frame_size(unsigned bits) override { return d_packets.accepts(bits); }

    void generic_work(fec_input in, void* out) override
    {
        d_packets.warn_once(*d_logger);
        const auto* soft = static_cast<const float*>(in);
        std::transform(soft, soft + d_llrs.size(), d_llrs.begin(), std::negate<>());
        d_code.decode(d_llrs.data(), 1, static_cast<uint8_t*>(out));
    }

private:
    const channel_code d_code;
    packet_size_check d_packets;
    std::vector<float> d_llrs;
};

fec::generic_encoder::sptr fec_encoder(const channel_code& code)
{
    return std::make_shared<fec_encoder_impl>(code);
}

fec::generic_decoder::sptr fec_decoder(const channel_code& code)
{
    return std::make_shared<fec_decoder_impl>(code);
}

} // namespace gr::linklab
