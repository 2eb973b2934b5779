// SPDX-License-Identifier: GPL-3.0-or-later
#include "channels/flat_channel.h"
#include "channels/rayleigh_matrices.h"
#include <gnuradio/linklab/rayleigh_channel.h>

namespace gr::linklab {

class rayleigh_channel_impl : public rayleigh_channel, public flat_channel
{
public:
    rayleigh_channel_impl(const rayleigh_matrices& fades, size_t coherence)
        : block("rayleigh_channel",
                ports(fades.tx),
                ports_and_state(fades.rx, fades.rx * fades.tx, true)),
          flat_channel(fades.tx, fades.rx, coherence),
          d_fades(fades)
    {
    }

private:
    void start_again() override
    {
        flat_channel::start_again();
        d_fades.begin_run(runs());
    }

    void next_matrices(size_t count, gr_complex* matrices) override
    {
        d_fades.draw(count, matrices);
    }

    rayleigh_matrices d_fades;
};

rayleigh_channel::sptr rayleigh_channel::make(
    int tx, int rx, int coherence, const std::vector<float>& branch_gains, int64_t seed)
{
    return gnuradio::make_block_sptr<rayleigh_channel_impl>(
        rayleigh_matrices(tx, rx, branch_gains, seed),
        checked_count("coherence", coherence, 1));
}

} // namespace gr::linklab
