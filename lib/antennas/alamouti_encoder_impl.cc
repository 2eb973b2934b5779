// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/frame_block.h"
#include <gnuradio/linklab/alamouti_encoder.h>

namespace gr::linklab {

class alamouti_encoder_impl : public alamouti_encoder, public frame_block
{
public:
    alamouti_encoder_impl()
        : block("alamouti_encoder", ports(), ports(2)), frame_block({ 2 }, { 2, 2 })
    {
    }

private:
    void process(size_t frames, inputs in, outputs out) override
    {
        const auto* symbols = static_cast<const gr_complex*>(in[0]);
        const auto antennas = planes_at(out, 2);
        for (size_t i = 0; i < 2 * frames; i += 2) {
            const gr_complex s0 = symbols[i] * float(M_SQRT1_2);
            const gr_complex s1 = symbols[i + 1] * float(M_SQRT1_2);
            antennas[0][i] = s0;
            antennas[0][i + 1] = -std::conj(s1);
            antennas[1][i] = s1;
            antennas[1][i + 1] = std::conj(s0);
        }
    }
};

alamouti_encoder::sptr alamouti_encoder::make()
{
    return gnuradio::make_block_sptr<alamouti_encoder_impl>();
}

} // namespace gr::linklab
