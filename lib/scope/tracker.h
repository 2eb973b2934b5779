// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "alphabet.h"
#include "receive_filter.h"
#include "trend.h"

#include <algorithm>

namespace gr::linklab::scope {

//! Speeds a loop up while it lags, which shows as errors that keep their sign.
struct agility {
    float gain, most;
    float factor = 1;
    float recent_error = 0;

    //! The error is in standard deviations.
    void learn(float error)
    {
        error = std::clamp(error, -3.0f, 3.0f);
        const float agreement = std::clamp(error * recent_error, -1.0f, 1.0f);
        factor = std::clamp(factor * (1 + gain * agreement), 1.0f, most);
        recent_error += (error - recent_error) / 6;
    }
};

//! All that is known of a signal at one of its symbols.
struct lock {
    alphabet points;
    bool odd = false; //!< of this symbol's number
    trend clock;      //!< in samples
    trend carrier;    //!< in radians
    float amplitude = 1;
    float noise = 1;   //!< N0/Es
    gr_complex dc = 0; //!< what is left of the spike
    agility carrier_agility{ 0.15f, 500 }, clock_agility{ 0.1f, 300 },
        level_agility{ 0.04f, 8 };

    double time() const { return clock.value; }
    double carrier_rad_per_sample() const { return carrier.rate / clock.rate; }

    //! The turn from where this symbol's points are sent to where the alphabet has them.
    gr_complex to_alphabet() const
    {
        const bool turned =
            points.kind == alphabet::offset || (points.kind == alphabet::pi4 && odd);
        return turned ? gr_complex(M_SQRT1_2, -M_SQRT1_2) : 1;
    }

    //! The same signal, to be followed the other way in time.
    lock reversed() const
    {
        lock other = *this;
        other.clock.rate = -clock.rate;
        other.carrier.rate = -carrier.rate;
        return other;
    }
};

struct tracked_symbol {
    gr_complex value;  //!< in the scale and rotation of the alphabet
    float error_power; //!< from the nearest point
    float noise_power; //!< from the point that was probably sent
    float evidence;    //!< log-likelihood of the alphabet against Gaussian noise
    float coherence;   //!< the alphabet's, less half of what it should be
    lock state;
};

//! The filter's output `symbols` after the lock's time, without carrier, DC and level.
receive_filter::output observe(const lock& state, receive_filter& filter, double symbols);

struct symbol_sample {
    gr_complex value;
    gr_complex slope; //!< per sample
    gr_complex swing; //!< per radian of the carrier's phase
};

//! The same as one symbol of the alphabet.
symbol_sample
sample_symbol(const lock& state, receive_filter& filter, double symbols = 0);

//! Measures the symbol that `state` is at, learns from it, and moves `state` to the next.
tracked_symbol track(lock& state, receive_filter& filter);

} // namespace gr::linklab::scope
