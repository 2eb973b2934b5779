// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channels/carrier_phase.h"
#include "channels/path_gains.h"
#include <memory>

namespace gr::linklab {

//! Keeps the place among the windows of samples over which the states are means.
class state_clock
{
public:
    explicit state_clock(const fading_settings& settings);

    size_t window() const { return d_window; }
    bool within_window() const { return d_gap_left == 0; }
    bool has_state_per_sample() const { return d_period == 1 && d_tails == 0; }

    //! Until the window begins or, within it, ends.
    size_t samples_left() const { return within_window() ? d_window_left : d_gap_left; }

    //! Passes up to samples_left(). Returns whether that ends a window.
    bool advance(size_t samples);

private:
    size_t d_period, d_window;
    size_t d_tails = 0, d_windows_per_burst = 0; // of shaped pulses in block fading
    size_t d_gap_left = 0, d_window_left, d_windows_done = 0;
};

//! A fading channel apart from its ports. No result depends on the sizes of the calls.
class fader
{
public:
    static std::unique_ptr<fader> make(const fading_settings& settings);
    virtual ~fader() = default;

    void set_rates(const fading_rates& rates);

    //! Passes some of n samples, and returns how many. With a null `in`, only time
    //! passes.
    virtual size_t pass(kernels::const_planes in, size_t n, kernels::planes out) = 0;

    //! Whether passing makes states. They wait here until they are taken.
    void keep_states(bool wanted) { d_keeps_states = wanted; }
    bool has_states() const { return !d_states.empty(); }

    //! Moves up to `room` matrices, and returns how many.
    size_t take_states(size_t room, gr_complex* out);

protected:
    explicit fader(const fading_settings& settings);

    gr_complex* append_states(size_t matrices);

    const fading_settings d_settings;
    path_gains d_gains;
    carrier_phase d_carrier;
    state_clock d_state_clock;
    double d_doppler = 0;
    bool d_keeps_states = true;

private:
    std::vector<gr_complex> d_states;
    size_t d_states_taken = 0; // in gains
};

//! One path without delay: every sample has its own matrix.
std::unique_ptr<fader> make_flat_fader(const fading_settings& settings);

//! A filter for each antenna pair, whose taps move in straight lines between knots.
std::unique_ptr<fader> make_multipath_fader(const fading_settings& settings);

} // namespace gr::linklab
