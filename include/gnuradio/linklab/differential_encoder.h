// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/*!
 * \brief Sends each symbol as a phase step from the one before, as DQPSK does.
 *
 * Input: complex points of magnitude 1. Output: complex. Each frame starts with `width`
 * reference symbols of 1, and goes on with out[k] = out[k - width] in[k]. Make a frame
 * as long as a fade, and the receiver needs no channel state.
 *
 * \param rows data rows after each reference row
 * \param width symbols in a row: the number of interleaved streams
 * \param scrambled make the reference row pseudo-random QPSK points, as OFDM carriers
 * need: equal ones would add up to a peak
 */
class LINKLAB_API differential_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<differential_encoder>;

    static sptr make(int rows = 1024, int width = 1, bool scrambled = false);
};

} // namespace gr::linklab
