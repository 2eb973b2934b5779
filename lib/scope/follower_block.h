// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/arguments.h"
#include "support/stream_block.h"

#include <deque>
#include <functional>
#include <gnuradio/linklab/psk_follower.h>
#include <memory>
#include <mutex>
#include <utility>

namespace gr::linklab::scope {

//! The block around a demodulator, which takes any input and holds its symbols back.
template <typename Interface, typename Demodulator>
class follower_block : public Interface, public stream_block
{
public:
    using factory = std::function<std::unique_ptr<Demodulator>()>;

    follower_block(const std::string& name,
                   gr::io_signature::sptr outputs,
                   int samples_per_symbol,
                   factory make_demodulator)
        : gr::block(name, gr::io_signature::make(1, 1, sizeof(gr_complex)), outputs),
          stream_block(samples_per_symbol, 1),
          d_make_demodulator(std::move(make_demodulator))
    {
    }

    bool start() override
    {
        d_demodulator = d_make_demodulator();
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
        for (int k = 0; k < count; k++) {
            Demodulator::write(symbols[k], k, outputs);
            send_tags_of(symbols[k].time, k, outputs.size());
        }
        symbols.erase(symbols.begin(), symbols.begin() + count);
        return count;
    }

private:
    //! A tag goes with the nearest symbol, or after a gap with the next one.
    void send_tags_of(double time, int index, size_t ports)
    {
        for (tag_t tag : release_tags(std::max(time + 0.5 / relative_rate() + 1, 0.0)))
            for (size_t port = 0; port < ports; port++) {
                tag.offset = nitems_written(port) + index;
                add_item_tag(port, tag);
            }
    }

    void publish_reports()
    {
        const std::lock_guard guard(d_reports_mutex);
        for (const auto& report : std::exchange(d_demodulator->reporter.reports, {}))
            d_reports.push_back(report);
        while (d_reports.size() > most_reports)
            d_reports.pop_front();
    }

    static constexpr size_t most_reports = 65536;

    const factory d_make_demodulator;
    std::unique_ptr<Demodulator> d_demodulator; // a new one for each run
    std::mutex d_reports_mutex;
    std::deque<psk_report> d_reports;
};

} // namespace gr::linklab::scope
