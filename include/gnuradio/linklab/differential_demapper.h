// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/digital/constellation.h>
#include <gnuradio/linklab/api.h>
#include <string>

namespace gr::linklab {

/*!
 * \brief Differential detection with soft output: LLRs for the phase steps of DPSK.
 *
 * With the carrier's phase unknown, the step x from symbol a to symbol b has the
 * likelihood
 *
 * \f[ p(x) \propto I_0(2 |r_a a + r_b b x^*| / N_0) \f]
 *
 * where I_0 is the modified Bessel function and r a symbol's reliability.
 *
 * Input 0: complex symbols in the differential encoder's frames, at their own amplitude.
 *
 * Input 1, optional: floats, each symbol's reliability, from a combiner, detector or
 * equaliser. It is 1 without this input.
 *
 * Output: float LLRs, ln(P(0) / P(1)), a label's most significant bit first. The
 * reference symbols give none.
 *
 * Tags: a symbol's tags go to its first LLR.
 *
 * \param constellation the phase steps, all of magnitude 1
 * \param rows steps of each stream in a frame
 * \param width the number of interleaved streams or carriers
 * \param ebn0_db the channel's Eb/N0 in dB, which gives N0
 * \param bits_per_symbol data bits per symbol period, as at the AWGN channel; 0 for one
 * uncoded stream
 * \param method "exact" or "max-log"
 */
class LINKLAB_API differential_demapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<differential_demapper>;

    static sptr make(digital::constellation_sptr constellation,
                     int rows = 1024,
                     int width = 1,
                     double ebn0_db = 10,
                     double bits_per_symbol = 0,
                     const std::string& method = "exact");

    //! Takes effect with the next frame.
    virtual void set_ebn0_db(double ebn0_db) = 0;
};

} // namespace gr::linklab
