// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/digital/constellation.h>
#include <gnuradio/linklab/api.h>
#include <string>
#include <vector>

namespace gr::linklab {

/*!
 * \brief Fading and noise for importance sampling, which reaches error rates of 1e-12 in
 * seconds.
 *
 * \f[ y = H x + n, \qquad w = \frac{p(H, n)}{q(H, n)} \f]
 *
 * It takes the place of the Rayleigh and AWGN channels, at symbol level. It draws H and n
 * from a density q under which errors are frequent: fades are deeper than under the true
 * density p, and the noise is stronger along the direction that the receiver listens in.
 * The BER sink counts each error with its weight w. That estimate is unbiased for any
 * receiver that decides each symbol, or Alamouti pair, alone.
 *
 * Inputs: x, one complex stream per transmit antenna.
 *
 * Outputs: y, one per receive antenna; the channel state for the combiner or Alamouti
 * decoder, one vector H per fade; and doubles w, one per symbol, for a weighted BER sink.
 *
 * Tags: they keep their offsets, on every receive antenna.
 *
 * \param constellation the one sent
 * \param ebn0_db the true Eb/N0, in dB. It is fixed while the flowgraph runs
 * \param fading Rayleigh fading; without it, each path's gain is its branch gain
 * \param scheme the receiver to aim at: "mrc", "egc", "sc", or "alamouti" with two inputs
 * \param rx receive antennas, 1 to 8
 * \param coherence symbols per fade; even for Alamouti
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
