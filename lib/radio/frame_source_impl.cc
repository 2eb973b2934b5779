// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/frame_content.h"
#include "support/arguments.h"
#include "support/stream_block.h"
#include <gnuradio/linklab/frame_source.h>

namespace gr::linklab {

class frame_source_impl : public frame_source
{
public:
    frame_source_impl(const frame_format& format, int seed, int64_t frames)
        : sync_block("frame_source", io_signature::make(0, 0, 0), ports<uint8_t>()),
          d_format(format),
          d_seed(checked_count("seed", seed, 0, radio::frame_header::max_seed)),
          d_frames(checked_count("frames", frames, 0, INT64_MAX)),
          d_labels(format.payload_symbols),
          d_sent(d_labels.size())
    {
    }

    //! The builder numbers its frames from 0 at each start, and the payload must match.
    bool start() override
    {
        d_begun = 0;
        d_sent = d_labels.size();
        return true;
    }

    int
    work(int noutput_items, gr_vector_const_void_star&, gr_vector_void_star& out) override
    {
        if (d_sent == d_labels.size()) {
            if (d_frames > 0 && d_begun == d_frames)
                return WORK_DONE;
            radio::fill_payload(
                d_format,
                radio::header_of(d_format, d_begun++ * d_format.slots, d_seed),
                d_labels.data());
            d_sent = 0;
        }
        const size_t count = std::min<size_t>(noutput_items, d_labels.size() - d_sent);
        std::copy_n(&d_labels[d_sent], count, static_cast<uint8_t*>(out[0]));
        d_sent += count;
        return count;
    }

private:
    const frame_format d_format;
    const uint32_t d_seed;
    const uint64_t d_frames;
    std::vector<uint8_t> d_labels;
    size_t d_sent;
    uint64_t d_begun = 0;
};

frame_source::sptr
frame_source::make(const frame_format& format, int seed, int64_t frames)
{
    return gnuradio::make_block_sptr<frame_source_impl>(format, seed, frames);
}

} // namespace gr::linklab
