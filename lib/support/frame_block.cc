// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/frame_block.h"

#include "support/arguments.h"
#include <algorithm>
#include <cstring>

namespace gr::linklab {

frame_block::frame_block(const std::vector<size_t>& in_items,
                         const std::vector<size_t>& out_items)
    : stream_block(in_items[0], out_items[0]),
      d_in(in_items.size()),
      d_out(out_items.size())
{
    const auto describe = [](const std::vector<size_t>& items,
                             const io_signature& signature) {
        std::vector<port_state> states;
        for (const size_t count : items)
            states.push_back(
                { checked_count("a frame's length", count, 1, max_frame_items),
                  size_t(signature.sizeof_stream_item(states.size())) });
        return states;
    };
    d_inputs = describe(in_items, *input_signature());
    d_outputs = describe(out_items, *output_signature());
    for (size_t port = 1; port < out_items.size(); port++)
        route_tags(port, { { in_items[0] }, { out_items[port] } });
}

void frame_block::start_again()
{
    for (auto* side : { &d_inputs, &d_outputs })
        for (auto& port : *side)
            port.held_items = port.sent_items = 0;
    d_output_end = UINT64_MAX;
}

char* frame_block::port_state::frame()
{
    held.resize(frame_items * item_size);
    return held.data();
}

bool frame_block::has_held_output() const
{
    return std::any_of(d_outputs.begin(), d_outputs.end(), [](const port_state& output) {
        return output.sent_items < output.held_items;
    });
}

void frame_block::forecast(int, gr_vector_int& required)
{
    // Any input may go first: waiting for all could block a writer that feeds two of
    // them.
    bool can_gather = false, exhausted = false;
    for (size_t port = 0; port < required.size(); port++) {
        const auto& input = d_inputs[port];
        const bool lacking = input.held_items < input.frame_items;
        const bool ended = lacking && ends_after(port, 0);
        required[port] = lacking && !(ended && input.held_items > 0);
        can_gather |= lacking && items_waiting(port) > 0;
        if (ended && input.held_items == 0 && !has_held_output()) {
            std::fill(required.begin(), required.end(), 0);
            required[port] = 1; // the scheduler then ends the block
            exhausted = true;
            break;
        }
    }
    if (!exhausted && (can_gather || has_held_output()))
        std::fill(required.begin(), required.end(), 0);
}

int frame_block::general_work(int noutput_items,
                              gr_vector_int& ninput_items,
                              gr_vector_const_void_star& input_items,
                              gr_vector_void_star& output_items)
{
    for (auto* side : { &d_inputs, &d_outputs })
        for (auto& port : *side)
            port.position = 0;
    std::fill(d_in.begin(), d_in.end(), nullptr);

    for (;;) {
        send_held(noutput_items, output_items);
        if (has_held_output())
            break;
        // After frames in place, the rest may well be whole at the next call.
        if (process_in_place(noutput_items, ninput_items, input_items, output_items) ||
            !gather(ninput_items, input_items))
            break;
        process_gathered(input_items.size(), output_items.size());
    }
    consume_and_produce(input_items.size(), output_items.size());
    return WORK_CALLED_PRODUCE;
}

void frame_block::consume_and_produce(size_t connected_inputs, size_t connected_outputs)
{
    uint64_t read_by_all = UINT64_MAX;
    for (size_t port = 0; port < connected_inputs; port++) {
        if (port < d_tagged_inputs &&
            d_inputs[port].frame_items == d_inputs[0].frame_items) {
            consume_holding_tags(port, d_inputs[port].position);
            read_by_all = std::min(read_by_all, nitems_read(port));
        } else {
            consume(port, d_inputs[port].position);
        }
    }
    send_tags(read_by_all);

    for (size_t port = 0; port < connected_outputs; port++) {
        const auto& output = d_outputs[port];
        const uint64_t end =
            d_output_end == UINT64_MAX
                ? UINT64_MAX
                : d_output_end * output.frame_items / d_outputs[0].frame_items;
        const uint64_t allowed = end - std::min(end, nitems_written(port));
        produce(port, std::min<uint64_t>(output.position, allowed));
    }
}

void frame_block::send_held(size_t room, gr_vector_void_star& out)
{
    for (size_t port = 0; port < out.size(); port++) {
        auto& output = d_outputs[port];
        const size_t items =
            std::min(output.held_items - output.sent_items, room - output.position);
        std::copy_n(output.held.data() + output.sent_items * output.item_size,
                    items * output.item_size,
                    static_cast<char*>(out[port]) + output.position * output.item_size);
        output.sent_items += items;
        output.position += items;
    }
}

bool frame_block::process_in_place(size_t room,
                                   const gr_vector_int& available,
                                   gr_vector_const_void_star& in,
                                   gr_vector_void_star& out)
{
    size_t frames = SIZE_MAX;
    for (size_t port = 0; port < in.size(); port++) {
        const auto& input = d_inputs[port];
        if (input.held_items > 0)
            return false;
        frames = std::min(frames, (available[port] - input.position) / input.frame_items);
        d_in[port] =
            static_cast<const char*>(in[port]) + input.position * input.item_size;
    }
    for (size_t port = 0; port < out.size(); port++) {
        const auto& output = d_outputs[port];
        frames = std::min(frames, (room - output.position) / output.frame_items);
        d_out[port] = static_cast<char*>(out[port]) + output.position * output.item_size;
    }
    if (frames == 0)
        return false;
    std::fill(d_out.begin() + out.size(), d_out.end(), nullptr);
    process(frames, d_in.data(), d_out.data());
    for (auto* side : { &d_inputs, &d_outputs })
        for (auto& port : *side)
            port.position += frames * port.frame_items;
    return true;
}

//! Returns whether the frame is as whole as it will get.
bool frame_block::gather(const gr_vector_int& available, gr_vector_const_void_star& in)
{
    bool ready = true;
    for (size_t port = 0; port < in.size(); port++) {
        auto& input = d_inputs[port];
        const size_t items = std::min(input.frame_items - input.held_items,
                                      available[port] - input.position);
        std::copy_n(static_cast<const char*>(in[port]) + input.position * input.item_size,
                    items * input.item_size,
                    input.frame() + input.held_items * input.item_size);
        input.held_items += items;
        input.position += items;
        ready &= input.held_items == input.frame_items ||
                 (input.held_items > 0 && ends_after(port, input.position));
    }
    return ready;
}

void frame_block::process_gathered(size_t connected_inputs, size_t connected_outputs)
{
    const size_t whole = d_inputs[0].frame_items;
    size_t items = whole;
    for (size_t port = 0; port < connected_inputs; port++) {
        auto& input = d_inputs[port];
        if (input.frame_items == whole)
            items = std::min(items, input.held_items);
        std::fill(
            input.held.begin() + input.held_items * input.item_size, input.held.end(), 0);
        input.held_items = 0;
        d_in[port] = input.frame();
    }
    std::fill(d_out.begin(), d_out.end(), nullptr);
    for (size_t port = 0; port < connected_outputs; port++) {
        auto& output = d_outputs[port];
        output.held_items =
            items == whole ? output.frame_items : short_output(port, items);
        output.sent_items = 0;
        d_out[port] = output.frame();
    }
    if (items == whole)
        process(1, d_in.data(), d_out.data());
    else
        process_short(items, d_in.data(), d_out.data());
}

} // namespace gr::linklab
