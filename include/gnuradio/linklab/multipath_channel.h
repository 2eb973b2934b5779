// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <vector>

namespace gr::linklab {

/*!
 * \brief Multipath Rayleigh block fading, with the taps as an output. It adds no noise.
 *
 * Input and output 0: complex or real samples. Output 1, optional: the state, a vector
 * with one complex tap per sample of delay, for each fade. Taps are independent Gaussians
 * whose mean powers follow the delay profile and add up to 1.
 *
 * \param delay_profile the relative mean power at delays of 0, 1, 2, ... samples
 * \param coherence samples per fade; for OFDM, a frame
 * \param seed 0 or more, or -1 for a stream that no other block has
 * \param real_samples float ports and real taps
 * \param prefix the signal's cyclic prefix, to be warned if it is too short; -1 for none
 */
class LINKLAB_API multipath_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<multipath_channel>;

    static sptr make(const std::vector<float>& delay_profile,
                     int coherence,
                     int64_t seed = automatic_seed,
                     bool real_samples = false,
                     int prefix = -1);
};

} // namespace gr::linklab
