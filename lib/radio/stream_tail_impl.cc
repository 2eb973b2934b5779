// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/arguments.h"
#include "support/stream_block.h"
#include <chrono>
#include <gnuradio/linklab/stream_tail.h>
#include <thread>

namespace gr::linklab {

class stream_tail_impl : public stream_tail, public stream_block
{
public:
    stream_tail_impl(int channels, double sample_rate_hz, int zeros)
        : block("stream_tail", ports(channels), ports(channels)),
          stream_block(1, 1),
          d_sample_s((1 + slowest_clock) / sample_rate_hz),
          d_zeros(zeros)
    {
    }

    void forecast(int, gr_vector_int& required) override
    {
        for (size_t port = 0; port < required.size(); port++)
            required[port] = !ends_after(port, 0);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        int count = std::min(room, *std::min_element(available.begin(), available.end()));
        if (count > 0) {
            for (size_t port = 0; port < in.size(); port++)
                std::memcpy(out[port], in[port], count * sizeof(gr_complex));
            consume_samples(in.size(), count);
        } else if (!has_ended(in.size())) {
            return 0;
        } else if (d_zeros_left > 0) {
            count = std::min(room, d_zeros_left);
            for (void* samples : out)
                std::memset(samples, 0, count * sizeof(gr_complex));
            d_zeros_left -= count;
        } else if (now_s() < d_sent_at_s + spare_s) {
            std::this_thread::sleep_for(std::chrono::milliseconds(10));
            return 0;
        } else {
            return WORK_DONE;
        }
        // A radio that has run dry sends the next sample when it gets it.
        d_sent_at_s = std::max(d_sent_at_s, now_s()) + count * d_sample_s;
        return count;
    }

private:
    static constexpr double slowest_clock = 1e-4; // of a radio, against the computer's
    static constexpr double spare_s = 0.1;

    static double now_s()
    {
        const auto now = std::chrono::steady_clock::now().time_since_epoch();
        return std::chrono::duration<double>(now).count();
    }

    void start_again() override
    {
        d_zeros_left = d_zeros;
        d_sent_at_s = 0;
    }

    bool has_ended(size_t channels)
    {
        for (size_t port = 0; port < channels; port++)
            if (ends_after(port, 0))
                return true;
        return false;
    }

    const double d_sample_s;
    const int d_zeros;
    int d_zeros_left = d_zeros;
    double d_sent_at_s = 0; // when the radio will have sent all that it was given
};

stream_tail::sptr stream_tail::make(int channels, double sample_rate_hz, int zeros)
{
    return gnuradio::make_block_sptr<stream_tail_impl>(
        checked_antennas("channels", channels),
        checked_number("sample_rate_hz", sample_rate_hz, 1e-3, 1e12),
        checked_count("zeros", zeros, 0, INT32_MAX));
}

} // namespace gr::linklab
