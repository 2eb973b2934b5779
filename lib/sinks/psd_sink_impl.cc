// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/arguments.h"
#include "support/stream_block.h"
#include <gnuradio/fft/fft.h>
#include <gnuradio/fft/window.h>
#include <gnuradio/linklab/psd_sink.h>
#include <mutex>
#include <numeric>

namespace gr::linklab {

class psd_sink_impl : public psd_sink
{
public:
    psd_sink_impl(size_t fft_size, double sample_rate_hz)
        : sync_block("psd_sink", ports(), ports(0)),
          d_size(fft_size),
          d_sample_rate_hz(sample_rate_hz),
          d_window(fft::window::hamming(fft_size)),
          d_fft(fft_size),
          d_sums(fft_size)
    {
    }

    std::vector<double> psd() const override
    {
        const std::lock_guard guard(d_mutex);
        const double window_energy =
            std::inner_product(d_window.begin(), d_window.end(), d_window.begin(), 0.0);
        const double scale =
            d_segments ? 1 / (d_segments * window_energy * d_sample_rate_hz) : 0;
        std::vector<double> density(d_size);
        for (size_t bin = 0; bin < d_size; bin++)
            density[(bin + d_size / 2) % d_size] = d_sums[bin] * scale;
        return density;
    }

    std::vector<double> frequencies_hz() const override
    {
        std::vector<double> frequencies;
        for (size_t i = 0; i < d_size; i++)
            frequencies.push_back((double(i) - d_size / 2) * d_sample_rate_hz / d_size);
        return frequencies;
    }

    uint64_t segments() const override
    {
        const std::lock_guard guard(d_mutex);
        return d_segments;
    }

    void reset() override
    {
        const std::lock_guard guard(d_mutex);
        std::fill(d_sums.begin(), d_sums.end(), 0);
        d_segment.clear();
        d_segments = 0;
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star&) override
    {
        const std::lock_guard guard(d_mutex);
        const auto* in = static_cast<const gr_complex*>(input_items[0]);
        for (const auto* end = in + noutput_items; in < end;) {
            const size_t count = std::min<size_t>(end - in, d_size - d_segment.size());
            d_segment.insert(d_segment.end(), in, in + count);
            in += count;
            if (d_segment.size() == d_size)
                add_segment();
        }
        return noutput_items;
    }

private:
    void add_segment()
    {
        std::transform(d_segment.begin(),
                       d_segment.end(),
                       d_window.begin(),
                       d_fft.get_inbuf(),
                       std::multiplies<>());
        d_fft.execute();
        const gr_complex* spectrum = d_fft.get_outbuf();
        if (std::isfinite(std::norm(spectrum[0]))) { // which every sample reaches
            for (size_t bin = 0; bin < d_size; bin++)
                d_sums[bin] += std::norm(spectrum[bin]);
            d_segments++;
        }
        d_segment.erase(d_segment.begin(), d_segment.end() - d_size / 2);
    }

    const size_t d_size;
    const double d_sample_rate_hz;
    const std::vector<float> d_window;
    fft::fft_complex_fwd d_fft;
    mutable std::mutex d_mutex;
    std::vector<gr_complex> d_segment;
    std::vector<double> d_sums;
    uint64_t d_segments = 0;
};

psd_sink::sptr psd_sink::make(int fft_size, double sample_rate_hz)
{
    return gnuradio::make_block_sptr<psd_sink_impl>(
        checked_count("fft_size", fft_size, 2, 1 << 20),
        checked_number("sample_rate_hz", sample_rate_hz, 1e-12, 1e15));
}

} // namespace gr::linklab
