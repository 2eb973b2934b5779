// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/types.h"
#include "support/tag_route.h"
#include <array>
#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>
#include <map>

namespace gr::linklab {

//! `count` ports of one type.
template <typename Item = gr_complex>
io_signature::sptr ports(size_t count = 1)
{
    return io_signature::make(count, count, sizeof(Item));
}

//! `count` ports of `item_size`, then one of `last_size`.
io_signature::sptr
ports_and_one(size_t count, size_t item_size, size_t last_size, bool optional);

//! A complex port per antenna, then the channel state.
inline io_signature::sptr
ports_and_state(size_t antennas, size_t entries, bool optional = false)
{
    return ports_and_one(
        antennas, sizeof(gr_complex), entries * sizeof(gr_complex), optional);
}

//! Complex symbols, and an optional float port for their reliabilities or LLRs.
inline io_signature::sptr symbols_and_reliability()
{
    return ports_and_one(1, sizeof(gr_complex), sizeof(float), true);
}

inline size_t sample_size(bool real) { return real ? sizeof(float) : sizeof(gr_complex); }

//! The first `count` ports as complex planes, `offset` items on.
template <typename Pointer>
auto planes_at(Pointer const* items, size_t count, size_t offset = 0)
{
    constexpr bool is_input = std::is_const_v<std::remove_pointer_t<Pointer>>;
    using plane = std::conditional_t<is_input, const gr_complex*, gr_complex*>;
    std::array<plane, kernels::max_antennas> planes{};
    for (size_t port = 0; port < count; port++)
        planes[port] = static_cast<plane>(items[port]) + offset;
    return planes;
}

//! Scratch memory for kernels: planes of one length.
class plane_buffer
{
public:
    plane_buffer(size_t count, size_t length);
    plane_buffer(const plane_buffer&) = delete;

    kernels::planes planes() { return d_planes.data(); }
    gr_complex* operator[](size_t plane) { return d_planes[plane]; }

private:
    std::vector<gr_complex> d_samples;
    std::vector<gr_complex*> d_planes;
};

/*!
 * A block whose ports run at different rates. It sets its relative rate, and can see the
 * end of a stream coming, to send what it still holds.
 *
 * Tags go from every input of samples to every output. One that comes on several inputs
 * at once, as on all antennas, leaves once.
 */
class stream_block : virtual public gr::block
{
public:
    bool start() override;

protected:
    //! `out_items` leave output 0 for every `in_items` on input 0; 0 if no rate is fixed.
    stream_block(uint64_t in_items, uint64_t out_items);

    //! For outputs `first` and later, where they differ from that plain ratio.
    void route_tags(size_t first, const tag_route& route);

    //! For an output that sends one item as each fade of so many input items begins.
    void route_tags_to_state(size_t port, uint64_t fade_items)
    {
        route_tags(port, { { fade_items }, { 1 }, true });
    }

    //! Forgets the place in the stream. GNU Radio empties all buffers when a flowgraph is
    //! run again, and also at unlock().
    virtual void start_again() {}
    uint64_t runs() const { return d_runs; }

    //! Consumes from the first `count` inputs, and passes their tags on. Call it before
    //! producing.
    void consume_samples(size_t count, size_t items);

    //! The two halves of that, for a block that takes its inputs apart or has no fixed
    //! rate. Tags are held until released, in the order of their input offsets.
    void consume_holding_tags(size_t port, size_t items);
    std::vector<tag_t> release_tags(uint64_t before_offset);
    void send_tags(uint64_t before_offset);

    size_t items_waiting(size_t port);

    //! Whether no item will come to an input beyond those that wait there.
    bool writer_done(size_t port);

    //! Whether the `seen` items on an input are its last.
    bool ends_after(size_t port, size_t seen)
    {
        return writer_done(port) && items_waiting(port) == seen;
    }

    //! The scheduler offers all outputs the room of the fullest, so a port of a few
    //! large vectors would hold the samples back.
    void reserve_vector_buffer(size_t port);

private:
    struct held_tag {
        tag_t tag;
        size_t port;
    };

    std::vector<tag_route> d_routes; // by output; the last holds for all after it
    std::multimap<uint64_t, held_tag> d_held_tags;
    uint64_t d_runs = 0;
};

} // namespace gr::linklab
