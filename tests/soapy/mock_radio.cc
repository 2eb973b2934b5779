// SPDX-License-Identifier: GPL-3.0-or-later
// The SoapySDR driver "linklabmock". tests/radio/soapy_mock.py explains its arguments.
#include "air.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>
#include <chrono>
#include <iomanip>
#include <thread>

namespace {

using SoapySDR::Kwargs;
using SoapySDR::RangeList;
using SoapySDR::Stream;
using names = std::vector<std::string>;

class mock_radio : public SoapySDR::Device
{
public:
    explicit mock_radio(const Kwargs& arguments)
        : d_arguments(arguments),
          d_air(
              text("play"), number("play_channels", 1), number("repeat"), number("seed"))
    {
    }

    size_t getNumChannels(int direction) const override
    {
        return direction == SOAPY_SDR_TX && number("receive_only")
                   ? 0
                   : number("channels", 2);
    }

    // The ranges of an RTL-SDR.
    RangeList getSampleRateRange(int, size_t) const override
    {
        return { { 225001, 300000 }, { 900001, 3200000 } };
    }
    RangeList getFrequencyRange(int, size_t) const override
    {
        return { { 24e6, 1766e6 } };
    }
    SoapySDR::Range getGainRange(int, size_t) const override { return { 0, 50 }; }
    names listAntennas(int, size_t) const override { return { "A", "B" }; }
    bool hasGainMode(int direction, size_t) const override
    {
        return direction == SOAPY_SDR_RX;
    }
    bool hasFrequencyCorrection(int, size_t) const override { return number("corrects"); }

    double getSampleRate(int, size_t) const override { return d_rate_hz; }
    void setSampleRate(int, size_t channel, double rate_hz) override
    {
        const double step_hz = number("rate_step", 1e-3);
        d_rate_hz = std::round(rate_hz / step_hz) * step_hz;
        log("rate", channel, rate_hz);
    }
    void setFrequency(int, size_t channel, double freq_hz, const Kwargs&) override
    {
        d_freq_hz = freq_hz;
        log("freq", channel, freq_hz);
    }
    void setFrequencyCorrection(int, size_t channel, double ppm) override
    {
        d_correction_ppm = ppm;
        log("ppm", channel, ppm);
    }
    void setGain(int, size_t channel, double db) override { log("gain", channel, db); }
    void setGainMode(int, size_t channel, bool on) override { log("agc", channel, on); }
    void setAntenna(int, size_t channel, const std::string& name) override
    {
        log("antenna", channel, name);
    }

    Stream* setupStream(int direction,
                        const std::string& format,
                        const std::vector<size_t>& channels,
                        const Kwargs&) override
    {
        if (format != SOAPY_SDR_CF32)
            throw std::runtime_error("only CF32 is streamed");
        d_streams = channels.size();
        if (direction == SOAPY_SDR_TX && !text("record").empty())
            d_record.open(text("record"), std::ios::binary);
        return reinterpret_cast<Stream*>(this);
    }
    void closeStream(Stream*) override { d_record.close(); }
    size_t getStreamMTU(Stream*) const override { return 8192; }
    int deactivateStream(Stream*, int, long long) override { return 0; }

    int activateStream(Stream*, int, long long, size_t) override
    {
        // One crystal drives the tuner and the converter: if it is fast, the signal
        // seems low and slow.
        const double error = (number("ppm") - d_correction_ppm) * 1e-6;
        const double sent_hz = number("sent_freq", d_freq_hz);
        const double clock_error = error + number("clock_ppm") * 1e-6;
        d_faults.cfo_cycles_per_sample =
            (sent_hz - d_freq_hz * (1 + error) + number("cfo")) / d_rate_hz;
        d_faults.clock_ratio = 1 / (1 + clock_error);
        d_faults.gain = number("gain", 1);
        d_faults.delay_samples = number("delay");
        d_faults.noise_rms = number("noise");
        d_faults.dc = number("dc");
        d_faults.bits = number("bits", 8);
        d_faults.phases_rad = { number("phase0"), number("phase1") };
        d_index = 0;
        d_next_overflow = number("overflow_every");
        d_started = std::chrono::steady_clock::now();
        return 0;
    }

    int readStream(Stream*,
                   void* const* buffers,
                   size_t wanted,
                   int&,
                   long long&,
                   long timeout_us) override
    {
        if (d_air.ended(d_index, d_faults)) {
            std::this_thread::sleep_for(std::chrono::microseconds(timeout_us / 10));
            return SOAPY_SDR_TIMEOUT;
        }
        if (times_out())
            return SOAPY_SDR_TIMEOUT;
        if (d_next_overflow > 0) {
            if (d_index >= d_next_overflow) {
                d_index += number("overflow_samples", 1000);
                d_next_overflow = d_index + number("overflow_every");
                return SOAPY_SDR_OVERFLOW;
            }
            wanted = std::min<long long>(wanted, d_next_overflow - d_index);
        }
        size_t count = 0;
        for (; count < wanted && !d_air.ended(d_index, d_faults); count++, d_index++)
            for (size_t channel = 0; channel < d_streams; channel++)
                static_cast<sample*>(buffers[channel])[count] =
                    d_air.receive(d_index, channel, d_faults);
        keep_pace();
        return count;
    }

    int writeStream(Stream*,
                    const void* const* buffers,
                    size_t offered,
                    int&,
                    long long,
                    long) override
    {
        if (times_out())
            return SOAPY_SDR_TIMEOUT;
        const size_t count = std::min(offered, getStreamMTU(nullptr));
        std::vector<sample> rows;
        for (size_t i = 0; i < count; i++)
            for (size_t channel = 0; channel < d_streams; channel++)
                rows.push_back(static_cast<const sample*>(buffers[channel])[i]);
        d_record.write(reinterpret_cast<char*>(rows.data()),
                       rows.size() * sizeof(sample));
        d_index += count;
        keep_pace();
        return count;
    }

private:
    std::string text(const std::string& key) const
    {
        const auto found = d_arguments.find(key);
        return found == d_arguments.end() ? "" : found->second;
    }

    double number(const std::string& key, double otherwise = 0) const
    {
        return text(key).empty() ? otherwise : std::stod(text(key));
    }

    template <typename Value>
    void log(const char* setting, size_t channel, const Value& value) const
    {
        std::ofstream(text("log"), std::ios::app)
            << setting << ' ' << channel << ' ' << std::setprecision(15) << value << '\n';
    }

    bool times_out()
    {
        const long long every = number("timeout_every");
        return every > 0 && ++d_calls % every == 0;
    }

    void keep_pace() const
    {
        if (number("real_time"))
            std::this_thread::sleep_until(
                d_started + std::chrono::duration<double>(d_index / d_rate_hz));
    }

    const Kwargs d_arguments;
    air d_air;
    faults d_faults;
    std::ofstream d_record;
    std::chrono::steady_clock::time_point d_started;
    double d_rate_hz = 1e6, d_freq_hz = 0, d_correction_ppm = 0;
    size_t d_streams = 0;
    long long d_index = 0, d_next_overflow = 0, d_calls = 0;
};

SoapySDR::KwargsList find(const Kwargs& arguments)
{
    // It answers only when asked for by name.
    return arguments.count("driver") ? SoapySDR::KwargsList{ arguments }
                                     : SoapySDR::KwargsList{};
}

SoapySDR::Device* make(const Kwargs& arguments)
{
    if (arguments.count("unplugged"))
        throw std::runtime_error("No devices found!");
    return new mock_radio(arguments);
}

const SoapySDR::Registry registry("linklabmock", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
