// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/frame_finder.h"
#include "radio/frame_tally.h"
#include "support/arguments.h"
#include "support/stream_block.h"
#include <gnuradio/linklab/frame_synchronizer.h>

namespace gr::linklab {

class frame_synchronizer_impl : public frame_synchronizer, public stream_block
{
public:
    frame_synchronizer_impl(const frame_format& format,
                            int rx,
                            int samples_per_symbol,
                            double rolloff,
                            int span,
                            double max_carrier_offset,
                            uint64_t frames)
        : block("frame_synchronizer",
                ports(rx),
                io_signature::makev(
                    rx + 1, rx + 1, { sizeof(uint8_t), sizeof(gr_complex) })),
          stream_block(1, 0),
          d_format(format),
          d_frames(frames ? frames : UINT64_MAX),
          d_finder(format, rx, samples_per_symbol, rolloff, span, max_carrier_offset),
          d_tally(rx, samples_per_symbol),
          d_symbols(rx)
    {
    }

    frame_statistics statistics() const override { return d_tally.statistics(); }
    void reset() override { d_tally.reset(); }

    void forecast(int, gr_vector_int& required) override
    {
        const bool busy = has_held_output() || d_frames_left == 0 || d_finder.can_step();
        for (size_t port = 0; port < required.size(); port++)
            required[port] = !busy && !ends_after(port, 0);
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (!has_held_output()) {
            if (d_frames_left == 0)
                return WORK_DONE;
            if (!d_finder.can_step() && !take_input(ninput_items, input_items))
                return WORK_DONE;
            find_frame();
        }
        send_held(noutput_items, output_items);
        return WORK_CALLED_PRODUCE;
    }

private:
    void start_again() override
    {
        d_finder.resume_stream();
        d_frames_left = d_frames;
        d_labels_sent = d_labels.size();
        d_symbols_sent = d_symbols[0].size();
    }

    //! Returns whether anything is left to do.
    bool take_input(const gr_vector_int& available, const gr_vector_const_void_star& in)
    {
        const int count = *std::min_element(available.begin(), available.end());
        for (size_t port = 0; port < in.size() && count == 0; port++) {
            if (ends_after(port, 0)) {
                d_finder.end_stream();
                return d_finder.can_step();
            }
        }
        d_finder.append(in, count);
        consume_each(count);
        return true;
    }

    void find_frame()
    {
        while (!has_held_output() && d_finder.can_step()) {
            auto frame = d_finder.step();
            if (frame && frame->symbols.empty())
                d_tally.note_other_mode(frame->header.mode);
            else if (frame)
                hold(*frame);
        }
        d_tally.note_progress(d_finder.samples(), d_finder.locked());
    }

    void hold(radio::received_frame& frame)
    {
        d_tally.add(frame);
        d_frames_left--;
        d_labels.resize(d_format.payload_symbols);
        radio::fill_payload(d_format, frame.header, d_labels.data());
        d_symbols = std::move(frame.symbols);
        d_labels_sent = d_symbols_sent = 0;
    }

    bool has_held_output() const
    {
        return d_labels_sent < d_labels.size() || d_symbols_sent < d_symbols[0].size();
    }

    void send_held(size_t room, gr_vector_void_star& out)
    {
        const size_t labels = std::min(room, d_labels.size() - d_labels_sent);
        std::copy_n(
            d_labels.data() + d_labels_sent, labels, static_cast<uint8_t*>(out[0]));
        d_labels_sent += labels;
        produce(0, labels);

        const size_t symbols = std::min(room, d_symbols[0].size() - d_symbols_sent);
        for (size_t r = 0; r < d_symbols.size(); r++) {
            std::copy_n(d_symbols[r].data() + d_symbols_sent,
                        symbols,
                        static_cast<gr_complex*>(out[r + 1]));
            produce(r + 1, symbols);
        }
        d_symbols_sent += symbols;
    }

    const frame_format d_format;
    const uint64_t d_frames;
    uint64_t d_frames_left = d_frames;
    radio::frame_finder d_finder;
    radio::frame_tally d_tally;

    std::vector<uint8_t> d_labels;
    std::vector<std::vector<gr_complex>> d_symbols;
    size_t d_labels_sent = 0, d_symbols_sent = 0;
};

frame_synchronizer::sptr frame_synchronizer::make(const frame_format& format,
                                                  int rx,
                                                  int samples_per_symbol,
                                                  double rolloff,
                                                  int span,
                                                  double max_carrier_offset,
                                                  int64_t frames)
{
    checked_count("a frame's samples",
                  int64_t(format.frame_uses()) * samples_per_symbol,
                  0,
                  max_frame_items);
    return gnuradio::make_block_sptr<frame_synchronizer_impl>(
        format,
        checked_antennas("rx", rx),
        checked_count("samples_per_symbol", samples_per_symbol, 2, 256),
        checked_number("rolloff", rolloff, 0, 1),
        checked_count("span", span, 1, 256),
        checked_number("max_carrier_offset", max_carrier_offset, 0, 0.5),
        checked_count("frames", frames, 0, INT64_MAX));
}

} // namespace gr::linklab
