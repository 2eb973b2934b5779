// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/diversity.h"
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
        kernels::encode_alamouti(
            static_cast<const gr_complex*>(in[0]), frames, planes_at(out, 2).data());
    }
};

alamouti_encoder::sptr alamouti_encoder::make()
{
    return gnuradio::make_block_sptr<alamouti_encoder_impl>();
}

} // namespace gr::linklab
