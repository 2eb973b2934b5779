// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fir.h"
#include "kernels/layout.h"
#include "modems/polyphase_pulse.h"
#include "support/stream_block.h"
#include <gnuradio/linklab/matched_filter.h>

namespace gr::linklab {

class matched_filter_impl : public matched_filter, public stream_block
{
public:
    explicit matched_filter_impl(const polyphase_pulse& pulse)
        : block("matched_filter", ports(), ports()),
          stream_block(pulse.samples().items(), pulse.symbols().items()),
          d_pulse(pulse),
          d_lines(pulse.phases, pulse.span + pulse.tile_symbols()),
          d_filtered(pulse.tile_symbols())
    {
        route_tags(0, { pulse.samples(), pulse.symbols() });
        for (size_t phase = 0; phase < pulse.phases; phase++)
            d_after_history.push_back(d_lines[phase] + pulse.span);
    }

    void set_rolloff(double rolloff) override
    {
        const gr::thread::scoped_lock guard(d_setlock);
        d_pulse.set_rolloff(rolloff);
    }

    void forecast(int, gr_vector_int& required) override { required[0] = d_pulse.phases; }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const gr::thread::scoped_lock guard(d_setlock);
        const auto* in = static_cast<const gr_complex*>(input_items[0]);
        auto* out = static_cast<gr_complex*>(output_items[0]);
        const size_t phases = d_pulse.phases;
        const size_t steps = std::min<size_t>(noutput_items, ninput_items[0] / phases);
        size_t produced = 0;
        for (size_t first = 0; first < steps; first += d_pulse.tile_symbols()) {
            const size_t count = std::min(d_pulse.tile_symbols(), steps - first);
            kernels::deinterleave(
                in + first * phases, phases, count, d_after_history.data());
            kernels::correlate_real_taps(d_lines.planes(),
                                         phases,
                                         d_pulse.taps.data(),
                                         d_pulse.length(),
                                         count,
                                         d_filtered.data());
            for (size_t phase = 0; phase < phases; phase++)
                std::copy(d_lines[phase] + count,
                          d_after_history[phase] + count,
                          d_lines[phase]);
            produced += keep_symbols(count, out + produced);
        }
        consume_samples(1, steps * phases);
        return produced;
    }

private:
    void start_again() override { d_step = 0; }

    //! Drops the outputs that come before each burst's first pulse is whole.
    size_t keep_symbols(size_t count, gr_complex* out)
    {
        const uint64_t period = d_pulse.burst ? d_pulse.span + d_pulse.burst : UINT64_MAX;
        size_t kept = 0;
        for (size_t done = 0; done < count;) {
            const bool filling = d_step < d_pulse.span;
            const size_t run = std::min<uint64_t>(
                count - done, (filling ? d_pulse.span : period) - d_step);
            if (!filling) {
                std::copy_n(&d_filtered[done], run, out + kept);
                kept += run;
            }
            done += run;
            d_step = (d_step + run) % period;
        }
        return kept;
    }

    polyphase_pulse d_pulse;
    plane_buffer d_lines;
    std::vector<gr_complex*> d_after_history;
    std::vector<gr_complex> d_filtered;
    uint64_t d_step = 0; // symbol periods since the burst began
};

matched_filter::sptr
matched_filter::make(int samples_per_symbol, double rolloff, int span, int burst_symbols)
{
    return gnuradio::make_block_sptr<matched_filter_impl>(
        polyphase_pulse(samples_per_symbol, rolloff, span, burst_symbols));
}

} // namespace gr::linklab
