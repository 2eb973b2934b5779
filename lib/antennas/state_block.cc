// SPDX-License-Identifier: GPL-3.0-or-later
#include "antennas/state_block.h"

namespace gr::linklab {

state_block::state_block(size_t steps_per_fade,
                         size_t in_items,
                         size_t out_items,
                         size_t matrices)
    : stream_block(in_items, out_items),
      d_state_port(input_signature()->max_streams() - 1),
      d_in_items(in_items),
      d_out_items(out_items),
      d_matrices(matrices),
      d_float_items(out_items),
      d_clock(matrices * input_signature()->sizeof_stream_item(d_state_port) /
                  sizeof(gr_complex),
              steps_per_fade)
{
    set_output_multiple(out_items);
}

void state_block::set_floats_per_symbol(size_t floats)
{
    d_float_items = d_out_items * floats;
    set_output_multiple(d_float_items);
    route_tags(1, { { d_in_items }, { d_float_items } });
}

void state_block::forecast(int, gr_vector_int& required)
{
    std::fill(required.begin(), required.end(), d_in_items);
    required[d_state_port] = d_matrices;
}

int state_block::general_work(int noutput_items,
                              gr_vector_int& ninput_items,
                              gr_vector_const_void_star& input_items,
                              gr_vector_void_star& output_items)
{
    const auto step_items = [this](size_t port) {
        return port ? d_float_items : d_out_items;
    };
    size_t steps = std::min(noutput_items / step_items(output_items.size() - 1),
                            d_clock.steps_in(ninput_items[d_state_port] / d_matrices));
    for (size_t port = 0; port < d_state_port; port++)
        steps = std::min(steps, ninput_items[port] / d_in_items);

    const auto* state = static_cast<const gr_complex*>(input_items[d_state_port]);
    size_t fades = 0;
    for (size_t first = 0; first < steps; first += tile_steps()) {
        const size_t count = std::min(tile_steps(), steps - first);
        fades += d_clock.advance(state + fades * d_clock.entries, count);
        const auto in = planes_at(input_items.data(), d_state_port, first * d_in_items);
        process(d_clock.planes(), in.data(), first, count, output_items);
    }
    consume_samples(d_state_port, steps * d_in_items);
    consume(d_state_port, fades * d_matrices);
    for (size_t port = 0; port < output_items.size(); port++)
        produce(port, steps * step_items(port));
    return WORK_CALLED_PRODUCE;
}

} // namespace gr::linklab
