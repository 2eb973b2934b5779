// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/random.h"
#include "support/arguments.h"
#include "support/seeds.h"
#include <algorithm>

namespace gr::linklab {

//! The sequence of matrices that a seed stands for.
class rayleigh_matrices
{
public:
    rayleigh_matrices(int tx_antennas,
                      int rx_antennas,
                      const std::vector<float>& gains,
                      int64_t seed)
        : tx(checked_antennas("tx", tx_antennas)),
          rx(checked_antennas("rx", rx_antennas)),
          d_gains(checked_gains(gains, rx)),
          d_seed(seed),
          d_normals(d_seed.key(drawn_for::fading))
    {
    }

    void begin_run(uint64_t run)
    {
        d_normals = kernels::normal_stream(d_seed.of_run(run).key(drawn_for::fading));
    }

    void draw(size_t count, gr_complex* matrices)
    {
        d_normals.add(nullptr, 1, count * rx * tx, matrices);
        for (size_t row = 0; row < rx; row++)
            for (size_t matrix = 0; d_gains[row] != 1 && matrix < count; matrix++)
                for (size_t column = 0; column < tx; column++)
                    matrices[(matrix * rx + row) * tx + column] *= d_gains[row];
    }

    const size_t tx, rx;

private:
    const std::vector<float> d_gains;
    const seed_keys d_seed;
    kernels::normal_stream d_normals;
};

} // namespace gr::linklab
