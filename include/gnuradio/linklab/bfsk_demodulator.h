// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/*!
 * \brief Coherent BFSK receiver, with a correlator for each tone.
 *
 * \f[ c_b = \mathrm{Re} \sum_n y[n] x_b^*[n], \qquad L = 2 r (c_0 - c_1) / N_0 \f]
 *
 * x_b is the modulator's tone for bit b, and the larger correlation decides.
 *
 * Input 0: complex samples y, timed and phased as the modulator sends them.
 *
 * Input 1, optional: floats, each sample's reliability r, from the combiner. It is 1
 * without this input.
 *
 * Output 0: bytes, one decided bit each.
 *
 * Output 1, optional: complex c_0 + j c_1, as in the "bfsk" constellation.
 *
 * Output 2, optional: float LLRs L, ln(P(0) / P(1)). It needs output 1 connected too.
 *
 * Tags: a sample's tags go to its bit.
 *
 * \param samples_per_symbol 2 to 256
 * \param tone_spacing cycles per bit between the tones, less than samples_per_symbol
 * \param ebn0_db the channel's Eb/N0 in dB, for the LLRs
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
