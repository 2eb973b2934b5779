// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <gnuradio/linklab/ofdm_layout.h>

namespace gr::linklab {

/*!
 * \brief Takes the reference rows out of OFDM frames, and gives each data carrier its
 * true channel state.
 *
 * Inputs: one complex stream of carriers per receive antenna, from the OFDM demodulator;
 * then the fading channel's state, a vector of rx * tx entries per carrier. Outputs: the
 * data carriers of each antenna in the order in which they were sent, then a state for
 * each: the inputs of a combiner, decoder or detector with a coherence of 1.
 *
 * \param layout the frame
 * \param tx transmit antennas, 1 to 8
 * \param rx receive antennas, 1 to 8
 * \param row_group as at the transmitter
 * \param state_per_row whether the state comes for every row, or once for each frame
 * \param state_only leave out the carriers' ports, as for a precoder at the transmitter
 */
class LINKLAB_API ofdm_data_picker : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_data_picker>;

    static sptr make(const ofdm_layout& layout,
                     int tx = 1,
                     int rx = 1,
                     int row_group = 1,
                     bool state_per_row = true,
                     bool state_only = false);
};

} // namespace gr::linklab
