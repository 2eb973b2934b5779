// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <vector>

namespace gr::linklab {

/*!
 * \brief Multipath Rayleigh block fading. It adds no noise.
 *
 * \f[ y[n] = \sum_l h_l x[n - l], \qquad h_l \sim \mathrm{CN}(0, p_l) \f]
 *
 * The taps are independent, and are drawn anew for each fade.
 *
 * Input: complex or real samples x.
 *
 * Output 0: samples y of the same type.
 *
 * Output 1, optional: the channel state, one vector of the complex taps h per fade.
 *
 * Tags: they keep their offsets.
 *
 * \param delay_profile p, the mean power at delays of 0, 1, 2, ... samples. It is scaled
 * to a total of 1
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
