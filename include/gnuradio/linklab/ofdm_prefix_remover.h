// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <gnuradio/linklab/ofdm_layout.h>

namespace gr::linklab {

/*!
 * \brief The stage before the OFDM receiver's FFT: drops each row's cyclic prefix.
 *
 * Input: complex samples. Output: vectors of fft_size samples. Unlike the stock "keep M
 * in N", it keeps the tag that marks the padding with its frame.
 *
 * \param layout the frame
 */
class LINKLAB_API ofdm_prefix_remover : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_prefix_remover>;

    static sptr make(const ofdm_layout& layout);
};

} // namespace gr::linklab
