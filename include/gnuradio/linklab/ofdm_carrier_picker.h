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
 * \param from_samples also drop the cyclic prefix and do the FFT. The input is then
 * samples, which are floats for a real layout
 */
class LINKLAB_API ofdm_carrier_picker : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_carrier_picker>;

    static sptr make(const ofdm_layout& layout, bool from_samples = false);
};

} // namespace gr::linklab
