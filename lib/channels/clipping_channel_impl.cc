// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/elementwise.h"
#include "kernels/random.h"
#include "support/arguments.h"
#include "support/frame_block.h"
#include "support/geometry.h"
#include "support/seeds.h"
#include <deque>
#include <gnuradio/linklab/clipping_channel.h>
#include <mutex>

namespace gr::linklab {

//! Peak-to-average ratios: the mean of all, and the latest one by one.
struct papr_log {
    void add(double peak_power, double mean_power)
    {
        const double papr_db = 10 * std::log10(peak_power / mean_power);
        if (!std::isfinite(papr_db))
            return;
        sum_db += papr_db;
        frames++;
        latest_db.push_back(papr_db);
        if (latest_db.size() > 65536)
            latest_db.pop_front();
    }

    double mean_db() const { return frames ? sum_db / frames : NAN; }
    std::vector<float> latest() const { return { latest_db.begin(), latest_db.end() }; }

    double sum_db = 0;
    uint64_t frames = 0;
    std::deque<float> latest_db;
};

struct clipping_statistics {
    papr_log before, after;
    uint64_t samples = 0, clipped = 0;
};

class clipping_channel_impl : public clipping_channel, public frame_block
{
public:
    clipping_channel_impl(size_t frame_samples,
                          double clip_db,
                          double snr_db,
                          bool below_peak,
                          bool real_samples,
                          const seed_keys& seed,
                          double signal_power)
        : block("clipping_channel",
                io_signature::make(1, 1, sample_size(real_samples)),
                io_signature::make(1, 1, sample_size(real_samples))),
          frame_block({ frame_samples }, { frame_samples }),
          d_frame_samples(frame_samples),
          d_below_peak(below_peak),
          d_real(real_samples),
          d_signal_power(signal_power),
          d_noise(seed.key(drawn_for::clipping))
    {
        set_clip_db(clip_db);
        set_snr_db(snr_db);
    }

    void set_clip_db(double clip_db) override
    {
        change(d_clip_db,
               d_below_peak ? checked_number("clip_db", clip_db, 0, 300)
                            : checked_level_db("clip_db", clip_db));
    }

    void set_snr_db(double snr_db) override
    {
        change(d_snr_db, checked_level_db("snr_db", snr_db));
    }

    double papr_db() const override
    {
        const std::lock_guard guard(d_mutex);
        return d_seen.before.mean_db();
    }

    double clipped_papr_db() const override
    {
        const std::lock_guard guard(d_mutex);
        return d_seen.after.mean_db();
    }

    std::vector<float> frame_papr_db() const override
    {
        const std::lock_guard guard(d_mutex);
        return d_seen.before.latest();
    }

    std::vector<float> frame_clipped_papr_db() const override
    {
        const std::lock_guard guard(d_mutex);
        return d_seen.after.latest();
    }

    double clipped_share() const override
    {
        const std::lock_guard guard(d_mutex);
        return d_seen.samples ? double(d_seen.clipped) / d_seen.samples : 0;
    }

private:
    void change(double& setting, double value)
    {
        const std::lock_guard guard(d_mutex);
        setting = value;
        d_seen = {};
    }

    void process(size_t frames, inputs in, outputs out) override
    {
        for (size_t frame = 0; frame < frames; frame++)
            pass(in[0], frame * d_frame_samples, d_frame_samples, out[0]);
    }

    void process_short(size_t items, inputs in, outputs out) override
    {
        pass(in[0], 0, items, out[0]);
    }
    size_t short_output(size_t, size_t items) const override { return items; }

    void pass(const void* in, size_t first, size_t n, void* out)
    {
        const std::lock_guard guard(d_mutex);
        if (d_real)
            clip_and_add_noise(static_cast<const float*>(in) + first,
                               n,
                               static_cast<float*>(out) + first);
        else
            clip_and_add_noise(static_cast<const gr_complex*>(in) + first,
                               n,
                               static_cast<gr_complex*>(out) + first);
    }

    template <typename Sample>
    void clip_and_add_noise(const Sample* in, size_t n, Sample* out)
    {
        const auto mean_power = [n](const Sample* samples) {
            return kernels::energy(reinterpret_cast<const float*>(samples),
                                   n * sizeof(Sample) / sizeof(float)) /
                   n;
        };
        const double power = mean_power(in), peak = kernels::peak_power(in, n);
        const double reference = d_signal_power > 0 ? d_signal_power : power;
        const double ratio = std::pow(10, std::min(d_clip_db, 300.0) / 10);
        const double limit =
            std::min(peak, d_below_peak ? peak / ratio : reference * ratio);

        const size_t clipped = kernels::clip(in, n, limit, out);
        d_seen.before.add(peak, power);
        d_seen.after.add(limit, clipped ? mean_power(out) : power);
        d_seen.samples += n;
        d_seen.clipped += clipped;
        if (std::isfinite(d_snr_db))
            d_noise.add(
                out, std::sqrt(reference * noise_variance_at(d_snr_db, 1)), n, out);
    }

    const size_t d_frame_samples;
    const bool d_below_peak, d_real;
    const double d_signal_power;
    kernels::normal_stream d_noise;
    mutable std::mutex d_mutex;
    double d_clip_db = 0, d_snr_db = 0;
    clipping_statistics d_seen;
};

clipping_channel::sptr clipping_channel::make(int frame_samples,
                                              double clip_db,
                                              double snr_db,
                                              const std::string& reference,
                                              bool real_samples,
                                              int64_t seed,
                                              double signal_power)
{
    return gnuradio::make_block_sptr<clipping_channel_impl>(
        checked_count("frame_samples", frame_samples, 1, max_frame_items),
        clip_db,
        snr_db,
        checked_choice("reference", reference, { "peak", "rms" }) == 0,
        real_samples,
        seed_keys(seed),
        checked_number("signal_power", signal_power, 0, 1e20));
}

} // namespace gr::linklab
