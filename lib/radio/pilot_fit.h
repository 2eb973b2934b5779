// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/frame_content.h"
#include "radio/series.h"
#include "radio/symbol_sampler.h"
#include <gnuradio/fft/fft.h>

namespace gr::linklab::radio {

/*!
 * Fits a model to the known symbols of one frame, by least squares:
 *
 *     received = (gain[antenna][path] value + leak[antenna]) carrier(position)
 *                + dc[antenna] dc_tone(position) + noise
 *
 * The carrier is common to the antennas. It is measured on groups of four neighbouring
 * symbols, and is a line in phase until follow_phase() or follow_amplitude() bends it.
 */
class pilot_fit
{
public:
    pilot_fit(const symbol_sampler& sampler, int antennas, int frame_uses);

    //! Samples the symbols, whose paths count modulo `paths`. The next call is a fit.
    void observe(const known_symbols& symbols, int paths, const frame_place& place);

    //! Finds a carrier within 1/64 of the symbol rate, in radians per symbol.
    double search_frequency();

    //! Starts the model from a frequency that is good to a radian over the frame.
    void fit(double radians_per_symbol);
    void follow_phase();
    void follow_amplitude();

    double frequency() const { return d_frequency; }
    cf32 gain(int antenna, int path) const { return d_antennas[antenna].gains[path]; }
    double noise_power(int antenna) const { return d_antennas[antenna].noise_power; }
    double signal_power(int antenna) const { return d_antennas[antenna].signal_power; }

    //! The energy of all known symbols over the noise power.
    double significance() const;

    //! The middle of the known symbols' spectrum after the filter, in radians per symbol.
    double band_centre() const;

    //! By how many symbols each group should have been sampled later.
    series timing_errors() const;

    //! Each group's in-phase amplitude, 1 being the model's.
    series amplitudes() const;

    //! Appends a run of symbols to each antenna's, with all but the gains taken out.
    void read(int first_position, int count, std::vector<std::vector<cf32>>& out) const;

private:
    struct antenna_model {
        std::vector<cf32> values, slopes; // as sampled
        std::vector<cf32> clean;          // the values without carrier, DC and leak
        std::vector<cf32> gains;
        cf32 dc, leak;
        double signal_power, noise_power;
    };
    struct group_model {
        double position;
        double wander, amplitude; // of the carrier, off its line
        cf32 correction;
    };
    struct group_sum {
        std::complex<double> correlation; // of the clean values with the model's
        double expected, received;        // energies; all three over the noise power
    };

    void fit_gains();
    void fit_tones();
    void set_corrections();
    void unwrap_wander();
    std::vector<group_sum> group_sums() const;
    series phase_errors() const;

    const symbol_sampler& d_sampler;
    fft::fft_complex_fwd d_fft;
    frame_place d_place{};
    known_symbols d_symbols;
    std::vector<cf32> d_dc_tones;
    int d_paths = 1;

    std::vector<antenna_model> d_antennas;
    std::vector<group_model> d_groups;
    double d_frequency = 0;
    double d_walk_parameters = 0;
};

} // namespace gr::linklab::radio
