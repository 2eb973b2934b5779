// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/*!
 * \brief Coherent BFSK receiver: a correlator for each tone.
 *
 * Input 0: complex samples, timed and phased as the modulator sends them. Input 1,
 * optional: floats, each sample's reliability r, from the combiner; 1 without it.
 *
 * Output 0: bytes, one decided bit each. Output 1, optional: complex, with the real part
 * of tone 0's correlation on I and that of tone 1's on Q, as in the "bfsk" constellation.
 * Output 2, optional: float LLRs, ln(P(0) / P(1)) = 2 r (I - Q) / N0.
 *
 * \param samples_per_symbol 2 to 256
 * \param tone_spacing cycles per bit between the tones, less than samples_per_symbol
 * \param ebn0_db the channel's Eb/N0, for the LLRs
 * \param bits_per_symbol data bits per tone, as at the AWGN channel: a code's rate
 */
class LINKLAB_API bfsk_demodulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<bfsk_demodulator>;

    static sptr make(int samples_per_symbol,
                     int tone_spacing = 1,
                     double ebn0_db = 10,
                     double bits_per_symbol = 1);

    //! Takes effect at once, also while running.
    virtual void set_ebn0_db(double ebn0_db) = 0;
};

} // namespace gr::linklab
