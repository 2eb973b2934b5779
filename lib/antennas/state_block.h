// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/fade_clock.h"

namespace gr::linklab {

//! A block whose last input is the channel state, one matrix per fade.
class state_block : public stream_block
{
public:
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    //! A step takes `in_items` from each sample input and gives `out_items` on each
    //! output. A fade is `matrices` items of state, whose planes follow each other.
    state_block(size_t steps_per_fade,
                size_t in_items,
                size_t out_items,
                size_t matrices = 1);

    //! Output 1 has so many floats for each symbol of output 0, in place of one.
    void set_floats_per_symbol(size_t floats);

    //! Output 1 from step `first` on; null if it is not connected.
    float* floats_at(gr_vector_void_star& out, size_t first) const
    {
        return out.size() > 1 ? static_cast<float*>(out[1]) + first * d_float_items
                              : nullptr;
    }

    //! At most tile_steps() steps, of which `first` have been done in these buffers.
    virtual void process(kernels::const_planes state,
                         kernels::const_planes in,
                         size_t first,
                         size_t steps,
                         gr_vector_void_star& out) = 0;

    size_t tile_steps() const { return d_clock.tile_steps; }

private:
    void start_again() override { d_clock.restart(); }

    const size_t d_state_port, d_in_items, d_out_items, d_matrices;
    size_t d_float_items;
    fade_clock d_clock;
};

} // namespace gr::linklab
