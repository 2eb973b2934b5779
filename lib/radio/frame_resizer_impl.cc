// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/random.h"
#include "support/arguments.h"
#include "support/frame_block.h"
#include <gnuradio/linklab/frame_resizer.h>

namespace gr::linklab {

class frame_resizer_impl : public frame_resizer, public frame_block
{
public:
    frame_resizer_impl(size_t item_size, size_t in_items, size_t out_items, size_t bits)
        : block("frame_resizer",
                io_signature::make(1, 1, item_size),
                io_signature::make(1, 1, item_size)),
          frame_block({ in_items }, { out_items }),
          d_in_bytes(in_items * item_size),
          d_kept_bytes(std::min(in_items, out_items) * item_size),
          d_filling(out_items * item_size - d_kept_bytes)
    {
        uint64_t state = 0;
        for (auto& byte : d_filling)
            byte = kernels::split_mix(state) >> (64 - bits);
    }

private:
    void process(size_t frames, inputs in, outputs out) override
    {
        const auto* from = static_cast<const uint8_t*>(in[0]);
        auto* to = static_cast<uint8_t*>(out[0]);
        for (size_t frame = 0; frame < frames; frame++, from += d_in_bytes)
            to = std::copy(
                d_filling.begin(), d_filling.end(), std::copy_n(from, d_kept_bytes, to));
    }

    const size_t d_in_bytes, d_kept_bytes;
    std::vector<uint8_t> d_filling;
};

frame_resizer::sptr
frame_resizer::make(int item_size, int in_items, int out_items, int bits_per_byte)
{
    return gnuradio::make_block_sptr<frame_resizer_impl>(
        checked_count("item_size", item_size, 1, 8),
        checked_count("in_items", in_items, 1, max_frame_items),
        checked_count("out_items", out_items, 1, max_frame_items),
        checked_count("bits_per_byte", bits_per_byte, 1, 8));
}

} // namespace gr::linklab
