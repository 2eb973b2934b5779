// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/*!
 * \brief Orthogonal binary FSK with continuous phase and unit energy per bit.
 *
 * \f[ x[n] = \frac{\exp(j 2 \pi b h n / N)}{\sqrt{N}}, \qquad 0 \le n < N \f]
 *
 * The tone of bit 0 is at 0 Hz, and that of bit 1 at h times the bit rate.
 *
 * Input: bytes, one bit b each.
 *
 * Output: complex samples, N for each bit.
 *
 * Tags: a bit's tags go to its first sample.
 *
 * \param samples_per_symbol N, 2 to 256
 * \param tone_spacing h, in cycles per bit; less than N
 */
class LINKLAB_API bfsk_modulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<bfsk_modulator>;

    static sptr make(int samples_per_symbol, int tone_spacing = 1);
};

} // namespace gr::linklab
