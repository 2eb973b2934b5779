// SPDX-License-Identifier: GPL-3.0-or-later
#include "demodulator.h"
#include "support/arguments.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <mutex>
#include <optional>

namespace gr::linklab {

namespace {

class psk_follower_impl : public psk_follower
{
public:
    psk_follower_impl(int order, double rolloff, double dc_frequency)
        : gr::block("psk_follower",
                    gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    gr::io_signature::make(1, 1, sizeof(gr_complex))),
          d_order(order),
          d_rolloff(rolloff),
          d_dc_frequency(dc_frequency)
    {
        set_relative_rate(1, scope::sps);
        set_tag_propagation_policy(TPP_DONT);
    }

    bool start() override
    {
        d_demodulator.emplace(d_order, d_rolloff, d_dc_frequency);
        return true;
    }

    std::vector<psk_report> take_reports() override
    {
        const std::lock_guard guard(d_reports_mutex);
        const auto taken = std::exchange(d_reports, {});
        return { taken.begin(), taken.end() };
    }

    void forecast(int, gr_vector_int& required) override
    {
        // At the end of the input, the symbols that were held back must still come out.
        required[0] = d_demodulator->symbols.empty() && !input_has_ended() ? 1 : 0;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        auto& symbols = d_demodulator->symbols;
        if (symbols.empty()) {
            if (d_demodulator->finished())
                return WORK_DONE;
            if (input_has_ended())
                d_demodulator->finish();
            else
                d_demodulator->add(static_cast<const gr_complex*>(inputs[0]),
                                   available[0]);
            consume_each(available[0]);
            publish_reports();
        }
        const int count = std::min<size_t>(room, symbols.size());
        std::copy_n(symbols.begin(), count, static_cast<gr_complex*>(outputs[0]));
        symbols.erase(symbols.begin(), symbols.begin() + count);
        return count;
    }

private:
    bool input_has_ended() const
    {
        const auto reader = detail()->input(0);
        const gr::thread::scoped_lock guard(*reader->mutex());
        return reader->done() && reader->items_available() == 0;
    }

    void publish_reports()
    {
        const std::lock_guard guard(d_reports_mutex);
        for (const auto& report : std::exchange(d_demodulator->reports, {}))
            d_reports.push_back(report);
        while (d_reports.size() > 65536)
            d_reports.pop_front();
    }

    const int d_order;
    const double d_rolloff, d_dc_frequency;
    std::optional<scope::demodulator> d_demodulator; // a new one for each run
    std::mutex d_reports_mutex;
    std::deque<psk_report> d_reports;
};

} // namespace

psk_follower::sptr psk_follower::make(int order, double rolloff, double dc_frequency)
{
    require(order == 0 || order == 2 || order == 4 || order == 8,
            "order must be 2, 4, 8, or 0 for any of them");
    checked_number("rolloff", rolloff, 0, 1);
    require(std::isfinite(dc_frequency), "dc_frequency must be finite");
    return gnuradio::make_block_sptr<psk_follower_impl>(order, rolloff, dc_frequency);
}

} // namespace gr::linklab
