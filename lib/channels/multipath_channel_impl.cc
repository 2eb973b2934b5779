// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fir.h"
#include "kernels/random.h"
#include "support/arguments.h"
#include "support/seeds.h"
#include "support/stream_block.h"
#include <gnuradio/linklab/multipath_channel.h>
#include <numeric>

namespace gr::linklab {

namespace {

std::vector<float> tap_amplitudes(std::vector<float> profile)
{
    checked_count("the length of delay_profile", profile.size(), 1, 65536);
    for (const float power : profile)
        checked_number("delay_profile", power, 0, 1e30);
    const double total = std::accumulate(profile.begin(), profile.end(), 0.0);
    require(total > 0, "delay_profile must have some power");
    for (float& power : profile)
        power = std::sqrt(power / total);
    return profile;
}

} // namespace

class multipath_channel_impl : public multipath_channel, public stream_block
{
public:
    multipath_channel_impl(const std::vector<float>& amplitudes,
                           size_t coherence,
                           const seed_keys& seed,
                           bool real_samples,
                           int prefix)
        : block("multipath_channel",
                io_signature::make(1, 1, sample_size(real_samples)),
                ports_and_one(1,
                              sample_size(real_samples),
                              amplitudes.size() * sizeof(gr_complex),
                              true)),
          stream_block(1, 1),
          d_amplitudes(amplitudes),
          d_memory(amplitudes.size() - 1),
          d_coherence(coherence),
          d_real(real_samples),
          d_normals(seed.key(drawn_for::multipath)),
          d_reversed_taps(amplitudes.size()),
          d_line(d_memory + tile_samples),
          d_filtered(tile_samples)
    {
        reserve_vector_buffer(1);
        route_tags_to_state(1, coherence);
        checked_count("prefix", prefix, -1);
        size_t last_echo = d_memory;
        while (amplitudes[last_echo] == 0)
            last_echo--;
        if (prefix >= 0 && size_t(prefix) < last_echo)
            d_logger->warn(
                "the cyclic prefix of {} samples is shorter than the channel, whose last "
                "echo is {} samples late, so OFDM rows interfere with each other",
                prefix,
                last_echo);
    }

    void forecast(int, gr_vector_int& required) override { required[0] = 1; }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const size_t samples = std::min(noutput_items, ninput_items[0]);
        const bool sends_state = output_items.size() > 1;
        size_t begun = 0;
        for (size_t done = 0; done < samples;) {
            if (d_samples_left == 0) {
                begin_fade();
                if (sends_state)
                    std::reverse_copy(d_reversed_taps.begin(),
                                      d_reversed_taps.end(),
                                      static_cast<gr_complex*>(output_items[1]) +
                                          begun++ * d_amplitudes.size());
            }
            const size_t count =
                std::min({ tile_samples, samples - done, d_samples_left });
            filter(input_items[0], done, count, output_items[0]);
            d_samples_left -= count;
            done += count;
        }
        consume_samples(1, samples);
        if (sends_state)
            produce(1, begun);
        produce(0, samples);
        return WORK_CALLED_PRODUCE;
    }

private:
    static constexpr size_t tile_samples = 1024;

    void start_again() override
    {
        d_samples_left = 0;
        std::fill(d_line.begin(), d_line.end(), 0);
    }

    void begin_fade()
    {
        d_normals.add(nullptr, 1, d_reversed_taps.size(), d_reversed_taps.data());
        for (size_t delay = 0; delay <= d_memory; delay++) {
            gr_complex& tap = d_reversed_taps[d_memory - delay];
            tap = d_amplitudes[delay] * (d_real ? tap.real() * float(M_SQRT2) : tap);
        }
        d_samples_left = d_coherence;
    }

    void filter(const void* in, size_t first, size_t count, void* out)
    {
        if (d_real)
            std::copy_n(static_cast<const float*>(in) + first, count, &d_line[d_memory]);
        else
            std::copy_n(
                static_cast<const gr_complex*>(in) + first, count, &d_line[d_memory]);
        gr_complex* filtered =
            d_real ? d_filtered.data() : static_cast<gr_complex*>(out) + first;
        kernels::correlate_complex_taps(d_line.data(),
                                        d_reversed_taps.data(),
                                        d_reversed_taps.size(),
                                        count,
                                        filtered);
        for (size_t i = 0; d_real && i < count; i++)
            static_cast<float*>(out)[first + i] = filtered[i].real();
        std::copy(
            d_line.begin() + count, d_line.begin() + count + d_memory, d_line.begin());
    }

    const std::vector<float> d_amplitudes;
    const size_t d_memory, d_coherence;
    const bool d_real;
    kernels::normal_stream d_normals;
    std::vector<gr_complex> d_reversed_taps, d_line, d_filtered;
    size_t d_samples_left = 0;
};

multipath_channel::sptr multipath_channel::make(const std::vector<float>& delay_profile,
                                                int coherence,
                                                int64_t seed,
                                                bool real_samples,
                                                int prefix)
{
    return gnuradio::make_block_sptr<multipath_channel_impl>(
        tap_amplitudes(delay_profile),
        checked_count("coherence", coherence, 1),
        seed_keys(seed),
        real_samples,
        prefix);
}

} // namespace gr::linklab
