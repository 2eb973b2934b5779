// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/linklab/block_failures.h>
#include <gnuradio/logger.h>
#include <mutex>
#include <spdlog/sinks/base_sink.h>
#include <utility>

namespace gr::linklab {
namespace {

class failure_log : public spdlog::sinks::base_sink<std::mutex>
{
public:
    std::vector<std::string> take()
    {
        const std::lock_guard lock(mutex_);
        return std::exchange(d_failures, {});
    }

private:
    void sink_it_(const spdlog::details::log_msg& message) override
    {
        const std::string text(message.payload.data(), message.payload.size());
        const auto end_of_name = text.find(")>]: ");
        if (text.rfind("ERROR thread[", 0) == 0)
            d_failures.push_back(end_of_name == text.npos ? text
                                                          : text.substr(end_of_name + 5));
    }
    void flush_() override {}

    std::vector<std::string> d_failures;
};

} // namespace

std::vector<std::string> take_block_failures()
{
    static const auto log = [] {
        const auto sink = std::make_shared<failure_log>();
        gr::logging::singleton().add_default_sink(sink);
        return sink;
    }();
    return log->take();
}

} // namespace gr::linklab
