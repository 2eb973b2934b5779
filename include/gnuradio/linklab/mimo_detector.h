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
 * Inputs: one complex stream per antenna, then the state, a vector of rx * tx entries per
 * fade. Output: complex symbols at the constellation's scale, tx for each channel use. A
 * zero or singular channel gives finite output.
 *
 * \param constellation the one sent
 * \param tx transmit antennas, 1 to 8
 * \param rx receive antennas, 1 to 8
 * \param method "zf" (zero forcing; needs rx >= tx), "lmmse" (unbiased, so QAM slices
 * correctly) or "ml" (a full search of at most 65,536 candidates; gives decided points)
 * \param coherence channel uses per fade
 * \param ebn0_db the channel's Eb/N0, from which LMMSE takes the noise variance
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
                     double ebn0_db = 10);

    //! Takes effect at once, also while running.
    virtual void set_ebn0_db(double ebn0_db) = 0;
};

} // namespace gr::linklab
