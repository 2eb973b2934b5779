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
{
    set_tag_propagation_policy(TPP_DONT);
    if (out_items > 0) {
        set_relative_rate(out_items, in_items);
        d_routes.push_back({ { in_items }, { out_items } });
    }
}

void stream_block::route_tags(size_t first, const tag_route& route)
{
    d_routes.resize(first, d_routes.empty() ? route : tag_route(d_routes.back()));
    d_routes.push_back(route);
}

bool stream_block::start()
{
    d_held_tags.clear();
    if (d_runs++ > 0)
        start_again();
    return true;
}

void stream_block::consume_samples(size_t count, size_t items)
{
    for (size_t port = 0; port < count; port++)
        consume_holding_tags(port, items);
    send_tags(UINT64_MAX);
}

void stream_block::consume_holding_tags(size_t port, size_t items)
{
    std::vector<tag_t> tags;
    get_tags_in_window(tags, port, 0, items);
    for (const auto& tag : tags) {
        const auto [first, last] = d_held_tags.equal_range(tag.offset);
        const bool came_on_another_port =
            std::any_of(first, last, [&](const auto& entry) {
                const held_tag& held = entry.second;
                return held.port != port && pmt::eqv(held.tag.key, tag.key) &&
                       pmt::equal(held.tag.value, tag.value);
            });
        if (!came_on_another_port)
            d_held_tags.insert({ tag.offset, { tag, port } });
    }
    consume(port, items);
}

std::vector<tag_t> stream_block::release_tags(uint64_t before_offset)
{
    std::vector<tag_t> tags;
    const auto last = d_held_tags.lower_bound(before_offset);
    for (auto entry = d_held_tags.begin(); entry != last;
         entry = d_held_tags.erase(entry))
        tags.push_back(entry->second.tag);
    return tags;
}

void stream_block::send_tags(uint64_t before_offset)
{
    const size_t outputs = d_routes.empty() ? 0 : detail()->noutputs();
    for (tag_t tag : release_tags(before_offset)) {
        const uint64_t offset = tag.offset;
        for (size_t port = 0; port < outputs; port++) {
            const tag_route& route = d_routes[std::min(port, d_routes.size() - 1)];
            tag.offset = std::max(route(offset), nitems_written(port));
            add_item_tag(port, tag);
        }
    }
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
