// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/digital/constellation.h>
#include <gnuradio/linklab/api.h>
#include <string>
#include <vector>

namespace gr::linklab {

/*!
 * \brief Fading and noise drawn so that errors are frequent, with the weights that undo
 * it.
 *
 * It takes the place of the Rayleigh and AWGN channels, at symbol level. Fades are drawn
 * deeper than they are, and the noise stronger along the direction that the receiver
 * listens in. The bias follows from the constellation and Eb/N0. With the weights, the
 * BER sink's estimate is unbiased for any receiver that decides each symbol, or Alamouti
 * pair, alone.
 *
 * Inputs: one complex stream per transmit antenna. Outputs: one per receive antenna; the
 * state, a vector of rx * tx entries per fade; and doubles, each symbol's likelihood
 * weight.
 *
 * \param constellation the one sent
 * \param ebn0_db the true Eb/N0
 * \param fading Rayleigh fading; without it, each path's gain is its branch gain
 * \param scheme the receiver to aim at: "mrc", "egc", "sc", or "alamouti" with two inputs
 * \param rx receive antennas, 1 to 8
 * \param coherence channel uses per fade; even for Alamouti
 * \param branch_gains the rms amplitude of each receive antenna; empty for all 1
 * \param seed 0 or more, or -1 for a stream that no other block has
 */
class LINKLAB_API importance_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<importance_channel>;

    static sptr make(digital::constellation_sptr constellation,
                     double ebn0_db,
                     bool fading = false,
                     const std::string& scheme = "mrc",
                     int rx = 1,
                     int coherence = 1,
                     const std::vector<float>& branch_gains = {},
                     int64_t seed = automatic_seed);
};

} // namespace gr::linklab
