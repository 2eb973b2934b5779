// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <gnuradio/linklab/frame_format.h>

namespace gr::linklab {

/*!
 * \brief What a frame synchroniser has seen. The means are NaN before the first frame.
 */
struct LINKLAB_API frame_statistics {
    uint64_t samples = 0;
    uint64_t frames = 0;

    //! The numbers that are missing between the frames received.
    uint64_t frames_lost = 0;

    //! Whether one of the last three frames that were due has come.
    bool locked = false;

    //! Signal energy per channel use over noise density, as a ratio; the antennas' mean.
    double esn0 = NAN;

    //! Cycles per sample by which the carrier is too high.
    double carrier_offset = NAN;

    //! By how much the transmitter's clock is faster than the receiver's.
    double clock_ppm = NAN;

    //! That of the last frame.
    int seed = 0;

    //! The mode of the last header that was not in the receiver's mode, or -1.
    int other_mode = -1;
};

/*!
 * \brief Finds frames in the samples of a free-running radio, and synchronises to them.
 *
 * Inputs: one complex stream per antenna, at any scale; the antennas share their clock
 * and carrier. Output 0: bytes, the labels that each frame's payload was sent with. Then
 * one complex stream per antenna: for each frame, `tx` pilot vectors as the pilot
 * estimator takes them (none for OFDM), and the data. These are matched-filtered, free of
 * DC and of carrier and clock offset, and scaled for noise of variance 1. Each of the
 * pilot vectors is the mean of all its copies in the frame.
 *
 * Nothing is estimated from the payload. A frame with a bad header, or with a part
 * missing, gives no output.
 *
 * \param format the frame
 * \param rx receive antennas, 1 to 8
 * \param samples_per_symbol 2 to 256
 * \param rolloff of the root-raised-cosine pulse, 0 to 1
 * \param span the whole length of the pulse, in symbols
 * \param max_carrier_offset how far to search either way, 0 to 0.5 cycles per sample
 * \param frames end after receiving so many; 0 for no end
 */
class LINKLAB_API frame_synchronizer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<frame_synchronizer>;

    static sptr make(const frame_format& format,
                     int rx = 1,
                     int samples_per_symbol = 4,
                     double rolloff = 0.35,
                     int span = 12,
                     double max_carrier_offset = 0.06,
                     int64_t frames = 0);

    virtual frame_statistics statistics() const = 0;

    //! Starts the statistics again. The lock is kept.
    virtual void reset() = 0;
};

} // namespace gr::linklab
