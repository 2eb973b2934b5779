// SPDX-License-Identifier: GPL-3.0-or-later
#include "channels/flat_channel.h"

#include "kernels/diversity.h"

namespace gr::linklab {

flat_channel::flat_channel(size_t tx, size_t rx, size_t coherence)
    : stream_block(1, 1),
      d_tx(tx),
      d_rx(rx),
      d_clock(rx * tx, coherence),
      d_matrices(d_clock.tile_steps * d_clock.entries)
{
    reserve_vector_buffer(rx);
    route_tags_to_state(rx, coherence);
}

void flat_channel::forecast(int, gr_vector_int& required)
{
    std::fill(required.begin(), required.end(), 1);
}

int flat_channel::general_work(int noutput_items,
                               gr_vector_int& ninput_items,
                               gr_vector_const_void_star& input_items,
                               gr_vector_void_star& output_items)
{
    const size_t steps = std::min(
        noutput_items, *std::min_element(ninput_items.begin(), ninput_items.end()));
    const size_t entries = d_clock.entries;
    auto* state = output_items.size() > d_rx
                      ? static_cast<gr_complex*>(output_items[d_rx])
                      : nullptr;
    size_t begun = 0;
    for (size_t first = 0; first < steps; first += d_clock.tile_steps) {
        const size_t count = std::min(d_clock.tile_steps, steps - first);
        const size_t under_way = d_clock.within_fade();
        const size_t fresh = d_clock.fades_touched(count) - under_way;
        // Straight into the state port, unless a fade from before has to come first.
        gr_complex* matrices =
            state && !under_way ? state + begun * entries : d_matrices.data();
        next_matrices(fresh, matrices + under_way * entries);
        if (state && under_way)
            std::copy_n(matrices + entries, fresh * entries, state + begun * entries);
        begun += fresh;

        const gr_complex* last = matrices + d_clock.advance(matrices, count) * entries;
        if (d_clock.within_fade() && last != d_matrices.data())
            std::copy_n(last, entries, d_matrices.begin());
        kernels::apply_channel(d_clock.planes(),
                               d_tx,
                               d_rx,
                               planes_at(input_items.data(), d_tx, first).data(),
                               count,
                               planes_at(output_items.data(), d_rx, first).data());
    }
    consume_samples(d_tx, steps);
    if (state)
        produce(d_rx, begun);
    for (size_t antenna = 0; antenna < d_rx; antenna++)
        produce(antenna, steps);
    return WORK_CALLED_PRODUCE;
}

} // namespace gr::linklab
