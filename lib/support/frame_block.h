// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/stream_block.h"

namespace gr::linklab {

/*!
 * A block that turns whole frames into whole frames, however the scheduler cuts them.
 *
 * Frames that lie whole in the buffers are processed in place. Others are gathered here,
 * so a frame may be longer than a buffer. A short last frame is filled up with zeros.
 *
 * Tags come from the inputs that run at input 0's rate, and keep their place in the frame
 * in proportion, unless route_tags() says otherwise.
 */
class frame_block : public stream_block
{
public:
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    using inputs = const void* const*;
    using outputs = void* const*;

    //! The items per frame of each port.
    frame_block(const std::vector<size_t>& in_items,
                const std::vector<size_t>& out_items);

    void start_again() override;

    //! An optional port that is not connected is null.
    virtual void process(size_t frames, inputs in, outputs out) = 0;

    //! The last frame, of which input 0 has only `items`.
    virtual void process_short(size_t /*items*/, inputs in, outputs out)
    {
        process(1, in, out);
    }

    //! How much of that frame's output is sent; by default, all.
    virtual size_t short_output(size_t port, size_t /*items*/) const
    {
        return d_outputs[port].frame_items;
    }

    //! Leaves out the tags of later inputs, such as a state at the samples' rate.
    void take_tags_from(size_t first_inputs) { d_tagged_inputs = first_inputs; }

    //! Drops what output 0 would send beyond this many items, and the others in step.
    void end_output_at(uint64_t items) { d_output_end = items; }

private:
    struct port_state {
        size_t frame_items, item_size;
        std::vector<char> held = {};
        size_t held_items = 0;
        size_t sent_items = 0; // of an output's held items
        size_t position = 0;   // in the scheduler's buffer, during one call

        char* frame();
    };

    bool has_held_output() const;
    void send_held(size_t room, gr_vector_void_star& out);
    bool process_in_place(size_t room,
                          const gr_vector_int& available,
                          gr_vector_const_void_star& in,
                          gr_vector_void_star& out);
    bool gather(const gr_vector_int& available, gr_vector_const_void_star& in);
    void process_gathered(size_t connected_inputs, size_t connected_outputs);
    void consume_and_produce(size_t connected_inputs, size_t connected_outputs);

    std::vector<port_state> d_inputs, d_outputs;
    std::vector<const void*> d_in;
    std::vector<void*> d_out;
    size_t d_tagged_inputs = SIZE_MAX;
    uint64_t d_output_end = UINT64_MAX;
};

} // namespace gr::linklab
