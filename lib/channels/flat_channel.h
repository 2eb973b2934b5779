// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/fade_clock.h"

namespace gr::linklab {

//! y = H x, with each matrix sent to the state output as its fade begins.
class flat_channel : public stream_block
{
public:
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    flat_channel(size_t tx, size_t rx, size_t coherence);

    void start_again() override { d_clock.restart(); }
    virtual void next_matrices(size_t count, gr_complex* matrices) = 0;

private:
    const size_t d_tx, d_rx;
    fade_clock d_clock;
    std::vector<gr_complex> d_matrices; // of one tile; a fade under way is the first
};

} // namespace gr::linklab
