// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstdint>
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
 *
 * The pilots are orthogonal only while the channel holds still. Each sender's gain then
 * leaks into the others' soundings, so the filter takes them all.
 */
class time_filter
{
public:
    //! It uses at most so many frames on either side.
    time_filter(const pilot_frame& frame, size_t reach);

    using complex = std::complex<double>;

    //! How many senders' soundings a gain takes: all, or its own where little can leak.
    size_t senders() const { return d_senders; }

    struct design {
        //! By the gain's sender, by frame from the earliest, by sounding, and by row.
        std::vector<complex> weights;
        std::vector<double> errors; //!< by row: mean variance over the channel's power
    };

    //! With `unbiased` the estimate is the gain plus noise; otherwise the gain's mean.
    design solve(size_t before,
                 size_t after,
                 const sounding_powers& powers,
                 bool unbiased) const;

private:
    double correlation(double rows) const;
    complex turn(int64_t steps) const;
    void correlate_soundings();
    complex between(size_t frame, size_t sender, size_t other_frame, size_t other) const;
    complex with_gain(int64_t lag, size_t sounding, size_t sender) const;

    const pilot_frame d_frame;
    const size_t d_reach, d_senders;
    const int64_t d_furthest;       // the largest lag, in rows
    std::vector<complex> d_between; // by frames apart, then by the two senders
    //! By the distance k between two senders, the running sums of R(lag) turn(k lag).
    std::vector<std::vector<complex>> d_sums;
};

} // namespace gr::linklab
