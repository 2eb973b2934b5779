// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <gnuradio/linklab/ofdm_layout.h>

namespace gr::linklab {

/*!
 * \brief Least-squares estimate of each carrier's gain, for a receiver of your own.
 * `ofdm_receiver` has one inside.
 *
 * \f[ \hat{h}_k = \frac{y_k}{p_k} \f]
 *
 * p_k is carrier k of the known OFDM symbol that begins each frame.
 *
 * Input: complex carriers y of a coherent transmitter, frame by frame, with that symbol.
 *
 * Output: the channel state, one vector per frame, with an entry for each carrier.
 *
 * Tags: they go to their frame's vector.
 *
 * \param layout the frame
 */
class LINKLAB_API ofdm_estimator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_estimator>;

    static sptr make(const ofdm_layout& layout);
};

} // namespace gr::linklab
