// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/digital/constellation.h>
#include <gnuradio/linklab/api.h>
#include <gnuradio/linklab/ofdm_layout.h>
#include <string>

namespace gr::linklab {

/*!
 * \brief One-tap OFDM equaliser, for a receiver of your own. `ofdm_receiver` has one
 * inside.
 *
 * \f[ z_\mathrm{ZF} = \frac{y}{h}, \qquad z_\mathrm{MMSE} = \frac{h^* y}{|h|^2 + N_0} \f]
 *
 * h is a carrier's gain. MMSE shrinks weak carriers, which would shift the decisions of
 * QAM and PAM. For those, and while output 1 is connected, its bias is taken out, and the
 * result is ZF's.
 *
 * Input 0: complex carriers y, frame by frame.
 *
 * Input 1: the channel state, one vector per frame.
 *
 * Output 0: the equalised carriers z, with those of the reference symbols; 0 where the
 * channel is 0.
 *
 * Output 1, optional: floats, each carrier's reliability r = |h|^2 / (1 +
 * estimate_error), for the soft demapper. The noise in z has the variance N0 / r.
 *
 * Tags: they keep their offsets.
 *
 * \param layout the frame
 * \param constellation the one sent
 * \param method "mmse" or "zf"
 * \param ebn0_db the channel's Eb/N0, from which MMSE takes the noise variance
 * \param state_taps the length of the multipath channel's state, or 0 if the state has an
 * entry per carrier, as the estimator's has
 * \param estimate_error the variance of the state's error over N0: 0 for the channel's
 * own state, and 1 for the estimator's
 */
class LINKLAB_API ofdm_equalizer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_equalizer>;

    static sptr make(const ofdm_layout& layout,
                     digital::constellation_sptr constellation,
                     const std::string& method = "mmse",
                     double ebn0_db = 10,
                     int state_taps = 0,
                     double estimate_error = 0);

    //! Takes effect with the next frame.
    virtual void set_ebn0_db(double ebn0_db) = 0;
};

} // namespace gr::linklab
