// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

namespace gr::linklab::scope {

inline float dot(gr_complex a, gr_complex b)
{
    return a.real() * b.real() + a.imag() * b.imag();
}

/*!
 * The points of a linear modulation, with a mean power of 1. PSK has one at 1, and QAM's
 * grid lies along the axes. Offset QPSK and pi/4-DQPSK are QPSK once they are sampled.
 */
struct alphabet {
    enum kind_type { psk, pi4, offset, qam };

    struct soft_decision {
        gr_complex mean;  //!< of the points, each weighted by its probability
        float power;      //!< likewise
        float weight_sum; //!< of their likelihoods, over that of the nearest
    };

    int points = 0;
    kind_type kind = psk;

    //! How many rotations leave the points as they are.
    int symmetry() const { return kind == qam ? 4 : points; }

    gr_complex nearest(gr_complex value) const;
    soft_decision decide(gr_complex value, gr_complex nearest, float noise) const;

    //! The log-likelihood of these points in noise, against noise alone.
    float evidence(gr_complex value, gr_complex nearest, float noise) const;

    //! 1 on a point, -1 midway between points, and 0 on average if the points spin.
    float coherence(gr_complex value) const;
    float mean_coherence(float noise) const;

private:
    int levels() const { return points == 16 ? 4 : 8; }
    float half_step() const { return points == 16 ? 0.31622777f : 0.15430335f; }
};

} // namespace gr::linklab::scope
