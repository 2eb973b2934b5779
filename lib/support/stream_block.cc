// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/stream_block.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <numeric>

namespace gr::linklab {

io_signature::sptr
ports_and_one(size_t count, size_t item_size, size_t last_size, bool optional)
{
    std::vector<int> sizes(count, item_size);
    sizes.push_back(last_size);
    return io_signature::makev(optional ? count : count + 1, count + 1, sizes);
}

plane_buffer::plane_buffer(size_t count, size_t length)
{
    // Planes start on cache lines, and never a whole page apart, which would make them
    // compete for the same cache sets.
    constexpr size_t line = 64 / sizeof(gr_complex);
    const size_t stride = (((length + line - 1) / line) | 1) * line;
    d_samples.resize(count * stride + line);
    const size_t misalignment =
        reinterpret_cast<uintptr_t>(d_samples.data()) / sizeof(gr_complex) % line;
    for (size_t plane = 0; plane < count; plane++)
        d_planes.push_back(d_samples.data() + (line - misalignment) + plane * stride);
}

stream_block::stream_block(uint64_t in_items, uint64_t out_items)
    : d_tag_in_items(in_items), d_tag_out_items(out_items)
{
    set_tag_propagation_policy(TPP_DONT);
}

bool stream_block::start()
{
    if (d_runs++ > 0)
        start_again();
    return true;
}

void stream_block::consume_samples(size_t count, size_t items)
{
    if (d_tag_out_items > 0) {
        get_tags_in_window(d_tags, 0, 0, items);
        for (auto& tag : d_tags) {
            tag.offset = tag.offset / d_tag_in_items * d_tag_out_items +
                         tag.offset % d_tag_in_items * d_tag_out_items / d_tag_in_items;
            tag.offset = std::max(tag.offset, nitems_written(0));
            add_item_tag(0, tag);
        }
    }
    for (size_t port = 0; port < count; port++)
        consume(port, items);
}

size_t stream_block::items_waiting(size_t port)
{
    const auto reader = detail()->input(port);
    const gr::thread::scoped_lock guard(*reader->mutex());
    return reader->items_available();
}

bool stream_block::writer_done(size_t port)
{
    const auto reader = detail()->input(port);
    const gr::thread::scoped_lock guard(*reader->mutex());
    return reader->done();
}

void stream_block::reserve_vector_buffer(size_t port)
{
    constexpr long page = 4096, most_bytes = 4 << 20, most_items = 8192;
    const long item_size = output_signature()->sizeof_stream_item(port);
    const long whole_pages = page / std::gcd(page, item_size);
    set_min_output_buffer(
        port, std::max(whole_pages, std::min(most_items, most_bytes / item_size)));
}

} // namespace gr::linklab
