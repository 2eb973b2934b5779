// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/digital/constellation.h>
#include <gnuradio/linklab/api.h>
#include <string>

namespace gr::linklab {

/*!
 * \brief Separates the streams of the spatial multiplexer.
 *
 * For y = H x / sqrt(tx) + n, the linear detectors estimate x by (H^H H + s I)^-1 H^H y,
 * scaled so that each stream is unbiased: s is 0 for zero forcing and tx N0 for LMMSE.
 * "sic" takes LMMSE's most reliable stream, cancels it, and repeats. "ml" finds the
 * nearest H x: by a full search in a small tree, else by a sphere search that decides the
 * same.
 *
 * Inputs: one complex stream per antenna, then the state, a vector of rx * tx entries per
 * fade. Output 0: complex symbols at the constellation's scale, tx for each channel use;
 * for "ml", decided points. A zero or singular channel gives finite output.
 *
 * Output 1, optional: floats, each symbol's reliability r: noise and interference have
 * the variance N0 / r. While it is connected, "sic" cancels each stream's expected value
 * in place of its decision, so that r allows for wrong decisions.
 *
 * For "ml", output 1 has LLRs instead: ln(P(0) / P(1)), a label's most significant bit
 * first. Beyond 16 bits in a channel use (but for 3 streams of 64QAM) they come from the
 * sphere search, and are max-log and at most 16.
 *
 * \param constellation the one sent
 * \param tx transmit antennas, 1 to 8
 * \param rx receive antennas, 1 to 8
 * \param method "zf" (needs rx >= tx), "lmmse", "sic", or "ml" (at most 24 bits in a
 * channel use, as in 4x4 64QAM; 16 if rx < tx)
 * \param coherence channel uses per fade
 * \param ebn0_db the channel's Eb/N0, which gives N0
 * \param bits_per_symbol data bits per channel use, as at the AWGN channel; 0 for uncoded
 * \param demapper for the LLRs of "ml": "exact" or "max-log"
 */
class LINKLAB_API mimo_detector : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<mimo_detector>;

    static sptr make(digital::constellation_sptr constellation,
                     int tx,
                     int rx,
                     const std::string& method = "lmmse",
                     int coherence = 1,
                     double ebn0_db = 10,
                     double bits_per_symbol = 0,
                     const std::string& demapper = "exact");

    //! Takes effect at once, also while running.
    virtual void set_ebn0_db(double ebn0_db) = 0;
};

} // namespace gr::linklab
