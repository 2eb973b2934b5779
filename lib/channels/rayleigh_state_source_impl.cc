// SPDX-License-Identifier: GPL-3.0-or-later
#include "channels/rayleigh_matrices.h"
#include "support/stream_block.h"
#include <gnuradio/linklab/rayleigh_state_source.h>

namespace gr::linklab {

class rayleigh_state_source_impl : public rayleigh_state_source
{
public:
    explicit rayleigh_state_source_impl(const rayleigh_matrices& fades)
        : sync_block(
              "rayleigh_state_source", ports(0), ports_and_state(0, fades.rx * fades.tx)),
          d_fades(fades)
    {
        set_min_output_buffer(0, 4096); // whole pages for a matrix of any size
    }

    bool start() override
    {
        if (d_runs++ > 0)
            d_fades.begin_run(d_runs);
        return true;
    }

    int work(int noutput_items,
             gr_vector_const_void_star&,
             gr_vector_void_star& output_items) override
    {
        d_fades.draw(noutput_items, static_cast<gr_complex*>(output_items[0]));
        return noutput_items;
    }

private:
    rayleigh_matrices d_fades;
    uint64_t d_runs = 0;
};

rayleigh_state_source::sptr rayleigh_state_source::make(
    int tx, int rx, int64_t seed, const std::vector<float>& branch_gains)
{
    return gnuradio::make_block_sptr<rayleigh_state_source_impl>(rayleigh_matrices(
        tx, rx, branch_gains, checked_count("seed", seed, 0, INT64_MAX)));
}

} // namespace gr::linklab
