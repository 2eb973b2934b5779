// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::linklab {

//! A frame in time. A row is an OFDM symbol, or a channel use of a single carrier.
struct pilot_frame {
    size_t tx, pilot_rows, data_rows;
    double doppler, linewidth; //!< in cycles per row

    size_t rows() const { return pilot_rows + data_rows; }
};

//! A sounding, the estimate from one frame's pilots, as shares of the mean power per
//! gain.
struct sounding_powers {
    double shared; //!< its correlation with the channel
    double signal; //!< the power of the channel in it
    double noise;
};

/*!
 * The Wiener filter from the soundings of neighbouring frames to each data row's gain,
 * for the autocorrelation J0(2 pi doppler t) exp(-pi linewidth |t|).
 */
class time_filter
{
public:
    //! It uses at most so many frames on either side.
    time_filter(const pilot_frame& frame, size_t reach);

    struct design {
        std::vector<double> weights; //!< by row, then by sounding from the earliest
        std::vector<double> errors;  //!< by row: variance over the channel's power
    };

    //! With `unbiased` the estimate is the gain plus noise; otherwise the gain's mean.
    design solve(size_t before,
                 size_t after,
                 const sounding_powers& powers,
                 bool unbiased) const;

private:
    double correlation(double rows) const;
    double between_soundings(size_t frames_apart) const;

    const pilot_frame d_frame;
    const size_t d_reach;
    std::vector<double> d_between; // by frames apart
    std::vector<double> d_sums;    // of the autocorrelation, from its most negative lag
};

} // namespace gr::linklab
