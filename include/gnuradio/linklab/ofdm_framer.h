// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <gnuradio/linklab/ofdm_layout.h>

namespace gr::linklab {

/*!
 * \brief The first stage of the OFDM transmitter: symbols to rows of FFT bins.
 *
 * Input: complex symbols. Output: vectors of fft_size bins, scaled for an inverse FFT
 * that does not normalise. Each frame is the reference rows and the data rows. Random
 * symbols fill up a short last frame, whose first row gets the tag "payload_symbols": the
 * length of the whole payload.
 *
 * \param layout the frame
 * \param differential send each symbol as a phase step from the row before
 * \param tx transmit antennas, which share the reference rows' power
 * \param antenna this one, from 0. Its reference row j is the known row times
 * exp(-2 pi i antenna j / reference_rows), so that the antennas' pilots are orthogonal
 * \param row_group so many symbols in turn go to consecutive rows of one carrier
 * \param to_samples also do the inverse FFT and add the cyclic prefix. The output is then
 * samples, which are floats for a real layout
 */
class LINKLAB_API ofdm_framer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_framer>;

    static sptr make(const ofdm_layout& layout,
                     bool differential,
                     int tx = 1,
                     int antenna = 0,
                     int row_group = 1,
                     bool to_samples = false);
};

} // namespace gr::linklab
