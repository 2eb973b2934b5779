// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/elementwise.h"
#include "kernels/random.h"
#include "support/arguments.h"
#include "support/seeds.h"
#include "support/stream_block.h"
#include <gnuradio/linklab/autocorrelation_sink.h>
#include <mutex>
#include <volk/volk.h>

namespace gr::linklab {

class autocorrelation_sink_impl : public autocorrelation_sink
{
public:
    autocorrelation_sink_impl(int max_lag,
                              size_t length,
                              size_t max_delay,
                              const seed_keys& seed)
        : sync_block("autocorrelation_sink", ports(), ports(0)),
          d_length(length),
          d_max_delay(max_delay),
          d_random_state(seed.key(drawn_for::delay)),
          d_sums(checked_count("max_lag", max_lag, 0, length - 1) + 1)
    {
        begin_realization();
    }

    std::vector<std::complex<double>> autocorrelation() const override
    {
        const std::lock_guard guard(d_mutex);
        auto means = d_sums;
        for (size_t lag = 0; d_realizations && lag < means.size(); lag++)
            means[lag] /= double(d_realizations) * (d_length - lag);
        return means;
    }

    uint64_t realizations() const override
    {
        const std::lock_guard guard(d_mutex);
        return d_realizations;
    }

    void reset() override
    {
        const std::lock_guard guard(d_mutex);
        std::fill(d_sums.begin(), d_sums.end(), 0);
        d_realizations = 0;
        begin_realization();
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star&) override
    {
        const std::lock_guard guard(d_mutex);
        const auto* in = static_cast<const gr_complex*>(input_items[0]);
        for (const auto* end = in + noutput_items; in < end;) {
            const size_t skipped = std::min<size_t>(end - in, d_skip);
            d_skip -= skipped;
            in += skipped;
            const size_t count = std::min<size_t>(end - in, d_length - d_samples.size());
            d_samples.insert(d_samples.end(), in, in + count);
            in += count;
            if (d_samples.size() == d_length) {
                add_realization();
                begin_realization();
            }
        }
        return noutput_items;
    }

private:
    void begin_realization()
    {
        d_samples.clear();
        d_skip = kernels::split_mix(d_random_state) % (d_max_delay + 1);
    }

    void add_realization()
    {
        if (!std::isfinite(kernels::energy(
                reinterpret_cast<const float*>(d_samples.data()), 2 * d_length)))
            return;
        constexpr size_t run = 4096; // few enough to add up in floats
        for (size_t lag = 0; lag < d_sums.size(); lag++)
            for (size_t first = 0; first + lag < d_length; first += run) {
                gr_complex sum;
                volk_32fc_x2_conjugate_dot_prod_32fc_u(
                    &sum,
                    &d_samples[first + lag],
                    &d_samples[first],
                    std::min(run, d_length - lag - first));
                d_sums[lag] += sum;
            }
        d_realizations++;
    }

    const size_t d_length, d_max_delay;
    uint64_t d_random_state;
    mutable std::mutex d_mutex;
    std::vector<std::complex<double>> d_sums;
    std::vector<gr_complex> d_samples;
    size_t d_skip = 0;
    uint64_t d_realizations = 0;
};

autocorrelation_sink::sptr autocorrelation_sink::make(int max_lag,
                                                      int realization_samples,
                                                      int max_delay,
                                                      int64_t seed)
{
    return gnuradio::make_block_sptr<autocorrelation_sink_impl>(
        max_lag,
        checked_count("realization_samples", realization_samples, 1, max_frame_items),
        checked_count("max_delay", max_delay, 0),
        seed_keys(seed));
}

} // namespace gr::linklab
