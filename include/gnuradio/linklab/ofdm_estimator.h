// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <gnuradio/linklab/ofdm_layout.h>

namespace gr::linklab {

/*!
 * \brief Least-squares estimate of each carrier's gain from the known reference row.
 *
 * Input: complex carriers, frame by frame, of a coherent transmitter. Output: the state,
 * a vector with one entry per carrier, for each frame.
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
