// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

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
    int order = 0;
    trend clock;   //!< in samples
    trend carrier; //!< in radians
    float amplitude = 1;
    float noise = 1;   //!< N0/Es
    gr_complex dc = 0; //!< what is left of the spike
    agility carrier_agility{ 0.15f, 500 }, level_agility{ 0.04f, 8 };

    double time() const { return clock.value; }
    double carrier_rad_per_sample() const { return carrier.rate / clock.rate; }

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
    gr_complex value;  //!< of amplitude 1, with a point of the constellation at 1
    float error_power; //!< from the nearest point
    float noise_power; //!< from the point that was probably sent
    float evidence;    //!< log-likelihood of PSK against Gaussian noise
    float coherence;   //!< cos(order * phase error), less half of what it should be
    lock state;
};

//! The nearest of `order` points on the unit circle, of which one is 1.
gr_complex nearest_point(gr_complex value, int order);

//! Measures the symbol that `state` is at, learns from it, and moves `state` to the next.
tracked_symbol track(lock& state, receive_filter& filter, const sample_history& history);

} // namespace gr::linklab::scope
