// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/digital/constellation.h>
#include <gnuradio/linklab/api.h>
#include <gnuradio/linklab/ofdm_layout.h>
#include <string>

namespace gr::linklab {

/*!
 * \brief One-tap OFDM equaliser.
 *
 * Input 0: complex carriers, frame by frame. Input 1: the state, a vector per frame.
 * Output 0: the equalised carriers, reference rows included; 0 where the channel is 0.
 * Output 1, optional: floats, each carrier's reliability r = |h|^2 / (1 +
 * estimate_error): its noise has the variance N0 / r.
 *
 * ZF divides by the gain h. MMSE multiplies by conj(h) / (|h|^2 + N0), which shrinks weak
 * carriers. Where amplitudes carry data that would shift the decisions, so for QAM and
 * PAM the bias is taken out, and the result is ZF's. So it is while output 1 is
 * connected.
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
