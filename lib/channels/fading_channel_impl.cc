// SPDX-License-Identifier: GPL-3.0-or-later
#include "channels/fader.h"
#include "support/arguments.h"
#include "support/stream_block.h"
#include <atomic>
#include <gnuradio/linklab/fading_state_source.h>

namespace gr::linklab {

namespace {

std::unique_ptr<fader> fader_of_run(fading_settings settings, uint64_t run)
{
    settings.seed = settings.seed.of_run(run);
    return fader::make(settings);
}

void check_timing(const fading_settings& settings)
{
    // Each takes 4 kB of filter memory.
    constexpr size_t most_moving_gains = 32768;
    const size_t period = settings.state_period, coherence = settings.coherence;
    require(period > 0 || coherence > 0,
            "state_period 0 sends a state for each block fade, so it needs a coherence");
    require(
        coherence > 0 || settings.paths() * settings.pairs() <= most_moving_gains,
        fmt::format("paths times antenna pairs must be at most {} in a moving channel",
                    most_moving_gains));
    if (settings.layout) {
        require(!settings.layout->real_samples(), "layout must be for complex samples");
        require(period <= 1 && settings.span == 0,
                "with a layout, state_period must be 0 or 1, and span 0");
    }
    require(settings.span == 0 || period == 0 || coherence == 0 ||
                (coherence % period == 0 && coherence / period > settings.span),
            "coherence must be one burst of pulses: (symbols + span) * state_period");
}

tag_route route_to_states(const fading_settings& settings)
{
    const auto& layout = settings.layout;
    const size_t items = layout ? layout->carriers() : settings.sampled.tap_powers.size();
    const size_t period = settings.state_period, tails = settings.span * period;
    if (period == 0)
        return { { settings.coherence }, { items }, true };
    if (layout)
        return { { size_t(layout->fft_size() + layout->prefix()) }, { items } };
    if (tails == 0 || settings.coherence == 0)
        return { { period }, { items } };
    const size_t data = settings.coherence - tails;
    return { { data, 0, tails }, { data / period * items } };
}

} // namespace

class fading_channel_impl : public fading_channel, public stream_block
{
public:
    fading_channel_impl(const fading_settings& checked,
                        double sample_rate,
                        bool check_prefix)
        : block("fading_channel",
                ports(checked.tx),
                ports_and_state(checked.rx, checked.pairs(), true)),
          stream_block(1, 1),
          settings(checked),
          d_sample_rate(sample_rate),
          d_fader(fader::make(checked))
    {
        reserve_vector_buffer(settings.rx);
        route_tags(settings.rx, route_to_states(settings));
        if (check_prefix && !settings.sampled.warning.empty())
            d_logger->warn("{}", settings.sampled.warning);
    }

    const fading_settings settings;
    fading_rates rates() const { return { d_doppler, d_cfo, d_linewidth }; }

    void set_doppler_hz(double doppler_hz) override
    {
        checked_number("doppler_hz", doppler_hz, 0, d_sample_rate / 2);
        require(doppler_hz == 0 || settings.coherence == 0,
                "doppler_hz must be 0 in block fading; set coherence to 0 for a moving "
                "channel");
        d_doppler = doppler_hz / d_sample_rate;
    }

    void set_cfo_hz(double cfo_hz) override
    {
        d_cfo = checked_cfo(cfo_hz, d_sample_rate);
    }

    void set_linewidth_hz(double linewidth_hz) override
    {
        d_linewidth = checked_linewidth(linewidth_hz, d_sample_rate);
    }

    void forecast(int, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), d_fader->has_states() ? 0 : 1);
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const size_t tx = settings.tx, rx = settings.rx;
        const size_t samples = std::min(
            noutput_items, *std::min_element(ninput_items.begin(), ninput_items.end()));
        auto* state = output_items.size() > rx
                          ? static_cast<gr_complex*>(output_items[rx])
                          : nullptr;
        d_fader->keep_states(state);
        d_fader->set_rates(rates());
        size_t done = 0, states = 0;
        for (;;) {
            if (state)
                states += d_fader->take_states(noutput_items - states,
                                               state + states * settings.pairs());
            if (done == samples || d_fader->has_states())
                break;
            done += d_fader->pass(planes_at(input_items.data(), tx, done).data(),
                                  samples - done,
                                  planes_at(output_items.data(), rx, done).data());
        }
        consume_samples(tx, done);
        if (state)
            produce(rx, states);
        for (size_t antenna = 0; antenna < rx; antenna++)
            produce(antenna, done);
        return WORK_CALLED_PRODUCE;
    }

private:
    void start_again() override { d_fader = fader_of_run(settings, runs()); }

    const double d_sample_rate;
    std::atomic<double> d_doppler = 0, d_cfo = 0, d_linewidth = 0;
    std::unique_ptr<fader> d_fader;
};

fading_channel::sptr fading_channel::make(int tx,
                                          int rx,
                                          const path_profile& profile,
                                          double sample_rate,
                                          double doppler_hz,
                                          int coherence,
                                          double tx_correlation,
                                          double rx_correlation,
                                          const std::vector<float>& branch_gains,
                                          double cfo_hz,
                                          double linewidth_hz,
                                          const std::optional<ofdm_layout>& layout,
                                          int state_period,
                                          int span,
                                          int64_t seed,
                                          bool check_prefix)
{
    const fading_settings settings{
        checked_antennas("tx", tx),
        checked_antennas("rx", rx),
        profile,
        profile.sampled(sample_rate, layout),
        checked_count("coherence", coherence, 0),
        float(checked_number("tx_correlation", tx_correlation, -1, 1)),
        float(checked_number("rx_correlation", rx_correlation, -1, 1)),
        checked_gains(branch_gains, rx),
        layout,
        checked_count("state_period", state_period, 0),
        checked_count("span", span, 0, 65536),
        seed_keys(seed),
    };
    check_timing(settings);
    auto channel = gnuradio::make_block_sptr<fading_channel_impl>(
        settings, sample_rate, check_prefix);
    channel->set_doppler_hz(doppler_hz);
    channel->set_cfo_hz(cfo_hz);
    channel->set_linewidth_hz(linewidth_hz);
    return channel;
}

class fading_state_source_impl : public fading_state_source
{
public:
    fading_state_source_impl(const fading_settings& settings, const fading_rates& rates)
        : sync_block(
              "fading_state_source", ports(0), ports_and_state(0, settings.pairs())),
          d_settings(settings),
          d_rates(rates)
    {
        set_min_output_buffer(0, 4096); // whole pages for a matrix of any size
    }

    bool start() override
    {
        d_fader =
            ++d_runs > 1 ? fader_of_run(d_settings, d_runs) : fader::make(d_settings);
        d_fader->set_rates(d_rates);
        return true;
    }

    int work(int noutput_items,
             gr_vector_const_void_star&,
             gr_vector_void_star& output_items) override
    {
        auto* state = static_cast<gr_complex*>(output_items[0]);
        size_t states = 0;
        // Long fades give few states, so return now and then for the scheduler to stop
        // us.
        for (int passes = 0; passes < 1024 && states < size_t(noutput_items); passes++) {
            if (!d_fader->has_states())
                d_fader->pass(nullptr, SIZE_MAX, nullptr);
            states += d_fader->take_states(noutput_items - states,
                                           state + states * d_settings.pairs());
        }
        return states;
    }

private:
    const fading_settings d_settings;
    const fading_rates d_rates;
    std::unique_ptr<fader> d_fader;
    uint64_t d_runs = 0;
};

fading_state_source::sptr fading_state_source::make(fading_channel::sptr channel)
{
    const auto twin = std::dynamic_pointer_cast<fading_channel_impl>(channel);
    require(twin != nullptr, "channel is missing");
    return gnuradio::make_block_sptr<fading_state_source_impl>(twin->settings,
                                                               twin->rates());
}

} // namespace gr::linklab
