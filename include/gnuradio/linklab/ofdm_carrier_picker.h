// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <gnuradio/linklab/ofdm_layout.h>

namespace gr::linklab {

/*!
 * \brief The stage after the OFDM receiver's FFT: rows of bins to carriers.
 *
 * Input: vectors of fft_size bins from an FFT that does not normalise. Output: complex,
 * the carriers of each row in order, reference rows included.
 *
 * \param layout the frame
 */
class LINKLAB_API ofdm_carrier_picker : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_carrier_picker>;

    static sptr make(const ofdm_layout& layout);
};

} // namespace gr::linklab
