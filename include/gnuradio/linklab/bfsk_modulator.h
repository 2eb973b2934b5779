// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/*!
 * \brief Orthogonal binary FSK with continuous phase and unit energy per bit.
 *
 * Input: bytes, one bit each. Output: complex samples; the tone of bit 0 is at 0 Hz, and
 * that of bit 1 at `tone_spacing` times the bit rate.
 *
 * \param samples_per_symbol 2 to 256
 * \param tone_spacing cycles per bit between the tones, less than samples_per_symbol
 */
class LINKLAB_API bfsk_modulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<bfsk_modulator>;

    static sptr make(int samples_per_symbol, int tone_spacing = 1);
};

} // namespace gr::linklab
