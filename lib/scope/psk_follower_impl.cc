// SPDX-License-Identifier: GPL-3.0-or-later
#include "demodulator.h"
#include "support/arguments.h"
#include "support/stream_block.h"

#include <mutex>
#include <optional>

namespace gr::linklab {

namespace {

class psk_follower_impl : public psk_follower, public stream_block
{
public:
    psk_follower_impl(int order, double rolloff, double dc_frequency)
        : gr::block("psk_follower",
                    gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    gr::io_signature::make(1, 1, sizeof(gr_complex))),
          stream_block(scope::sps, 1),
          d_order(order),
          d_rolloff(rolloff),
          d_dc_frequency(dc_frequency)
    {
    }

    bool start() override
    {
        d_demodulator.emplace(d_order, d_rolloff, d_dc_frequency);
        return stream_block::start();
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
        required[0] = d_demodulator->symbols.empty() && !ends_after(0, 0) ? 1 : 0;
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
            if (ends_after(0, 0))
                d_demodulator->finish();
            else
                d_demodulator->add(static_cast<const gr_complex*>(inputs[0]),
                                   available[0]);
            // Without a signal, tags must not pile up.
            release_tags(nitems_read(0) -
                         std::min<uint64_t>(nitems_read(0), max_frame_items));
            consume_holding_tags(0, available[0]);
            publish_reports();
        }
        const int count = std::min<size_t>(room, symbols.size());
        std::copy_n(symbols.begin(), count, static_cast<gr_complex*>(outputs[0]));
        send_tags_of(count);
        symbols.erase(symbols.begin(), symbols.begin() + count);
        return count;
    }

private:
    void send_tags_of(size_t symbols)
    {
        auto& times = d_demodulator->times;
        for (size_t i = 0; i < symbols; i++, times.pop_front())
            for (tag_t tag :
                 release_tags(std::max(times.front() + scope::sps / 2.0 + 1, 0.0))) {
                tag.offset = nitems_written(0) + i;
                add_item_tag(0, tag);
            }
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
