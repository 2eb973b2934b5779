// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fir.h"
#include "kernels/layout.h"
#include "modems/polyphase_pulse.h"
#include "support/stream_block.h"
#include <gnuradio/linklab/pulse_shaper.h>

namespace gr::linklab {

class pulse_shaper_impl : public pulse_shaper, public stream_block
{
public:
    explicit pulse_shaper_impl(const polyphase_pulse& pulse)
        : block("pulse_shaper", ports(), ports()),
          stream_block(pulse.symbols().items(), pulse.samples().items()),
          d_pulse(pulse),
          d_line(pulse.span + pulse.tile_symbols()),
          d_phases(pulse.phases, pulse.tile_symbols())
    {
        set_output_multiple(pulse.phases);
        route_tags(0, { pulse.symbols(), pulse.samples() });
        reverse_phases();
    }

    void set_rolloff(double rolloff) override
    {
        const gr::thread::scoped_lock guard(d_setlock);
        d_pulse.set_rolloff(rolloff);
        reverse_phases();
    }

    void forecast(int, gr_vector_int& required) override
    {
        const bool runs_out = d_zeros_left > 0 || (d_burst_symbols > 0 && writer_done(0));
        required[0] = runs_out ? 0 : 1;
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const gr::thread::scoped_lock guard(d_setlock);
        if (d_burst_symbols > 0 && ends_after(0, 0))
            end_burst();

        const auto* in = static_cast<const gr_complex*>(input_items[0]);
        auto* out = static_cast<gr_complex*>(output_items[0]);
        const size_t room = noutput_items / d_pulse.phases;
        size_t taken = 0, done = 0;
        while (const size_t count =
                   fill_line(in,
                             ninput_items[0],
                             taken,
                             std::min(d_pulse.tile_symbols(), room - done))) {
            const gr_complex* line = d_line.data();
            for (size_t phase = 0; phase < d_pulse.phases; phase++) {
                const float* taps = &d_pulse.taps[phase * d_pulse.length()];
                kernels::correlate_real_taps(
                    &line, 1, taps, d_pulse.length(), count, d_phases[phase]);
            }
            kernels::interleave(
                d_phases.planes(), d_pulse.phases, count, out + done * d_pulse.phases);
            std::copy(line + count, line + count + d_pulse.span, d_line.begin());
            done += count;
        }
        consume_samples(1, taken);
        return done * d_pulse.phases;
    }

private:
    void start_again() override
    {
        d_burst_symbols = d_zeros_left = 0;
        std::fill(d_line.begin(), d_line.end(), 0);
    }

    //! The kernel correlates, and a filter convolves.
    void reverse_phases()
    {
        for (auto first = d_pulse.taps.begin(); first != d_pulse.taps.end();
             first += d_pulse.length())
            std::reverse(first, first + d_pulse.length());
    }

    void end_burst()
    {
        d_burst_symbols = 0;
        d_zeros_left = d_pulse.span;
    }

    //! Puts up to `room` symbols behind the history, with zeros after each burst.
    size_t fill_line(const gr_complex* in, size_t available, size_t& taken, size_t room)
    {
        size_t filled = 0;
        while (filled < room && (d_zeros_left > 0 || taken < available)) {
            gr_complex* next = &d_line[d_pulse.span + filled];
            size_t count = std::min(room - filled,
                                    d_zeros_left > 0 ? d_zeros_left : available - taken);
            if (d_zeros_left > 0) {
                std::fill_n(next, count, 0);
                d_zeros_left -= count;
            } else {
                if (d_pulse.burst)
                    count = std::min<uint64_t>(count, d_pulse.burst - d_burst_symbols);
                std::copy_n(in + taken, count, next);
                taken += count;
                d_burst_symbols += count;
                if (d_burst_symbols == d_pulse.burst)
                    end_burst();
            }
            filled += count;
        }
        return filled;
    }

    polyphase_pulse d_pulse;
    std::vector<gr_complex> d_line;
    plane_buffer d_phases;
    uint64_t d_burst_symbols = 0; // taken since the filter last ran out
    size_t d_zeros_left = 0;
};

pulse_shaper::sptr
pulse_shaper::make(int samples_per_symbol, double rolloff, int span, int burst_symbols)
{
    return gnuradio::make_block_sptr<pulse_shaper_impl>(
        polyphase_pulse(samples_per_symbol, rolloff, span, burst_symbols));
}

} // namespace gr::linklab
