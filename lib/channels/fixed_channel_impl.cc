// SPDX-License-Identifier: GPL-3.0-or-later
#include "channels/flat_channel.h"
#include "support/arguments.h"
#include <gnuradio/linklab/fixed_channel.h>

namespace gr::linklab {

class fixed_channel_impl : public fixed_channel, public flat_channel
{
public:
    fixed_channel_impl(size_t tx,
                       size_t rx,
                       size_t coherence,
                       const std::vector<gr_complex>& matrix)
        : block("fixed_channel", ports(tx), ports_and_state(rx, rx * tx, true)),
          flat_channel(tx, rx, coherence),
          d_matrix(matrix.empty() ? std::vector<gr_complex>(rx * tx, 1) : matrix)
    {
        require(d_matrix.size() == rx * tx,
                fmt::format("matrix must have rx * tx = {} entries, not {}",
                            rx * tx,
                            matrix.size()));
        for (const auto entry : d_matrix)
            require(std::isfinite(std::norm(entry)),
                    "matrix has an entry that is not finite");
    }

private:
    void next_matrices(size_t count, gr_complex* matrices) override
    {
        for (size_t i = 0; i < count; i++)
            matrices = std::copy(d_matrix.begin(), d_matrix.end(), matrices);
    }

    const std::vector<gr_complex> d_matrix;
};

fixed_channel::sptr
fixed_channel::make(int tx, int rx, int coherence, const std::vector<gr_complex>& matrix)
{
    return gnuradio::make_block_sptr<fixed_channel_impl>(
        checked_antennas("tx", tx),
        checked_antennas("rx", rx),
        checked_count("coherence", coherence, 1),
        matrix);
}

} // namespace gr::linklab
