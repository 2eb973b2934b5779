// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/*!
 * \brief Coherent BFSK receiver: a correlator for each tone.
 *
 * Input: complex samples, timed and phased as the modulator sends them.
 * Output 0: bytes, one decided bit each. Output 1, optional: complex, with the real part
 * of tone 0's correlation on I and that of tone 1's on Q, as in the "bfsk" constellation.
 *
 * \param samples_per_symbol 2 to 256
 * \param tone_spacing cycles per bit between the tones, less than samples_per_symbol
 */
class LINKLAB_API bfsk_demodulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<bfsk_demodulator>;

    static sptr make(int samples_per_symbol, int tone_spacing = 1);
};

} // namespace gr::linklab
