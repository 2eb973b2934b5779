// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <string>
#include <vector>

namespace gr::linklab {

/*!
 * \brief Clips each frame as an amplifier would, then adds noise.
 *
 * \f[ y = x \min(1, A / |x|) + n \f]
 *
 * The level A and the noise power come from the frame's own samples before clipping, so a
 * frame of zeros passes unchanged. A short last frame is treated as a frame. A Function
 * Probe can read papr_db, clipped_papr_db and clipped_share.
 *
 * Input and output: complex or real samples.
 *
 * Tags: they keep their offsets.
 *
 * \param frame_samples samples in a frame
 * \param clip_db the level A, in dB; see `reference`
 * \param snr_db the frame's mean power over the noise power, in dB; float("inf") adds no
 * noise
 * \param reference "peak" clips clip_db below the frame's peak, so 0 leaves it whole;
 * "rms" clips clip_db above the rms value
 * \param real_samples float ports and real noise
 * \param seed 0 or more, or -1 for a stream that no other block has
 * \param signal_power if not 0, the nominal mean power, used in place of each frame's for
 * the noise and for "rms", whose level is then the same for all frames
 */
class LINKLAB_API clipping_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<clipping_channel>;

    static sptr make(int frame_samples,
                     double clip_db = 0,
                     double snr_db = INFINITY,
                     const std::string& reference = "peak",
                     bool real_samples = false,
                     int64_t seed = automatic_seed,
                     double signal_power = 0);

    //! These take effect with the next frame, and start the statistics again.
    virtual void set_clip_db(double clip_db) = 0;
    virtual void set_snr_db(double snr_db) = 0;

    //! The mean over the frames of their peak-to-average power ratio in dB, before
    //! clipping.
    virtual double papr_db() const = 0;
    virtual double clipped_papr_db() const = 0;

    //! The same ratios frame by frame, of the last 65,536 frames at most.
    virtual std::vector<float> frame_papr_db() const = 0;
    virtual std::vector<float> frame_clipped_papr_db() const = 0;

    //! The share of all samples that were clipped, 0 to 1.
    virtual double clipped_share() const = 0;
};

} // namespace gr::linklab
