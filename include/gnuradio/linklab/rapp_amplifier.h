// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <gnuradio/sync_block.h>

namespace gr::linklab {

/*!
 * \brief A solid-state power amplifier, by Rapp's model with a smoothness of 2.
 *
 * \f[ y = \frac{x}{(1 + (|x| / A)^4)^{1/4}}, \qquad A^2 = P \cdot 10^{B / 10} \f]
 *
 * It has a gain of 1 for small signals, saturates at the amplitude A, and keeps the
 * phase.
 *
 * Input and output: complex samples.
 *
 * Tags: they keep their offsets.
 *
 * \param backoff_db B, the input back-off; -100 to 100
 * \param input_power P, the mean power of the input per sample. That is 1 for symbols, 1
 * / sps behind a pulse shaper, and 1 / layout.samples_per_symbol() for OFDM; divide it by
 * the number of transmit antennas
 */
class LINKLAB_API rapp_amplifier : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<rapp_amplifier>;

    static sptr make(double backoff_db, double input_power = 1);

    //! Takes effect while running.
    virtual void set_backoff_db(double backoff_db) = 0;
};

} // namespace gr::linklab
