// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <gnuradio/sync_block.h>

namespace gr::linklab {

/*!
 * \brief A quadrature modulator whose two branches differ in gain and are not at right
 * angles.
 *
 * \f[ x = I + j Q, \qquad y = \frac{I + j g (Q \cos p + I \sin p)}{c} \f]
 *
 * c keeps the mean power. If I and Q are equally strong, c^2 = (1 + g^2) / 2.
 *
 * Input and output: complex samples.
 *
 * Tags: they keep their offsets.
 *
 * \param gain_db g, the gain of Q over I; -40 to 40
 * \param phase_deg p, the error in the angle between them; -90 to 90
 * \param in_phase_share the share of the input's power that is in I: 1 for BPSK and PAM
 */
class LINKLAB_API iq_imbalance : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<iq_imbalance>;

    static sptr
    make(double gain_db = 0, double phase_deg = 0, double in_phase_share = 0.5);

    //! These take effect while running.
    virtual void set_gain_db(double gain_db) = 0;
    virtual void set_phase_deg(double phase_deg) = 0;
};

} // namespace gr::linklab
