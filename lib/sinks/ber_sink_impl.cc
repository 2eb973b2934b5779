// SPDX-License-Identifier: GPL-3.0-or-later
#include "sinks/codeword_counter.h"
#include "sinks/label_aligner.h"
#include "support/arguments.h"
#include "support/stream_block.h"
#include <gnuradio/linklab/ber_sink.h>
#include <mutex>

namespace gr::linklab {

namespace {

std::string
rate_in_words(const char* rate, const error_counts& counts, const char* trials)
{
    const auto [low, high] = counts.interval();
    if (counts.bit_errors == 0)
        return fmt::format(
            "{} < {:.2e}, no errors in {} {}", rate, high, counts.bits, trials);
    // Enough digits that the ends differ.
    const int decimals =
        std::clamp(std::ceil(std::log10(high / (high - low))), 2.0, 12.0);
    return fmt::format("{} {:.{}e} ({:.{}e} to {:.{}e}), {} errors in {} {}",
                       rate,
                       counts.ber(),
                       decimals + 1,
                       low,
                       decimals,
                       high,
                       decimals,
                       counts.bit_errors,
                       counts.bits,
                       trials);
}

} // namespace

/*
 * The scheduler ends a sink, without a last call, as soon as one input is done and empty.
 * So the last item read is left in each input: the other input can then be read to its
 * end, and the last report goes out while its receivers still listen.
 */
class ber_sink_impl : public ber_sink, public stream_block
{
public:
    ber_sink_impl(const point_list& points,
                  int64_t min_errors,
                  int64_t max_bits,
                  size_t group_symbols,
                  int max_delay,
                  uint64_t skip_symbols,
                  size_t streams,
                  size_t report_symbols,
                  size_t codeword_symbols,
                  bool find_bursts)
        : block("ber_sink",
                ports_and_one(2, sizeof(uint8_t), sizeof(double), true),
                io_signature::make(0, 1, sizeof(float))),
          stream_block(1, 0),
          d_report_symbols(report_symbols),
          d_skip_symbols(skip_symbols),
          d_total(bits_per_label(points), group_symbols, find_bursts),
          d_until_report(report_symbols)
    {
        checked_count("max_delay", max_delay, -1, 1 << 20);
        if (max_delay >= 0)
            d_aligner.emplace(
                points,
                max_delay,
                skip_symbols,
                [this](uint64_t position,
                       const uint8_t* sent,
                       const uint8_t* decided,
                       size_t n) { count(position, sent, decided, nullptr, n); });
        for (size_t stream = 0; streams > 1 && stream < streams; stream++)
            d_streams.emplace_back(bits_per_label(points),
                                   (group_symbols + streams - 1) / streams,
                                   find_bursts);
        if (codeword_symbols > 0)
            d_codewords.emplace(
                bits_per_label(points), codeword_symbols, group_symbols, find_bursts);
        set_limits(min_errors, max_bits);
        message_port_register_out(d_report_port);
    }

    error_counts counts() const override
    {
        const std::lock_guard guard(d_mutex);
        return d_total.counts();
    }

    error_counts stream_counts(int stream) const override
    {
        const std::lock_guard guard(d_mutex);
        checked_count("stream", stream, 0, std::max<size_t>(d_streams.size(), 1) - 1);
        return d_streams.empty() ? d_total.counts() : d_streams[stream].counts();
    }

    error_counts codeword_counts() const override
    {
        const std::lock_guard guard(d_mutex);
        return d_codewords ? d_codewords->counts() : error_counts();
    }

    bool locked() const override
    {
        const std::lock_guard guard(d_mutex);
        return d_aligner ? d_aligner->locked() : d_total.counts().related();
    }

    double ber() const override { return locked() ? counts().ber() : NAN; }
    double ser() const override { return locked() ? counts().ser() : NAN; }

    std::pair<double, double> interval() const override
    {
        return locked() ? counts().interval() : no_interval;
    }

    std::string summary() const override
    {
        const auto now = counts();
        if (!locked() || now.bits == 0)
            return "no lock";
        auto text = rate_in_words("BER", now, "bits");
        if (const auto words = codeword_counts(); words.bits > 0)
            text += "; " + rate_in_words("FER", words, "codewords");
        return text;
    }

    int64_t delay_symbols() const override
    {
        const std::lock_guard guard(d_mutex);
        return d_aligner ? d_aligner->delay_symbols() : 0;
    }

    double rotation_rad() const override
    {
        const std::lock_guard guard(d_mutex);
        return d_aligner ? d_aligner->rotation_rad() : 0;
    }

    void reset() override
    {
        const std::lock_guard guard(d_mutex);
        d_total.reset();
        for (auto& stream : d_streams)
            stream.reset();
        if (d_codewords)
            d_codewords->reset();
    }

    void set_limits(int64_t min_errors, int64_t max_bits) override
    {
        const std::lock_guard guard(d_mutex);
        d_total.set_limits(checked_count("min_errors", min_errors, 0, INT64_MAX),
                           checked_count("max_bits", max_bits, 0, INT64_MAX));
    }

    bool check_topology(int ninputs, int) override
    {
        require(ninputs == 2 || !d_aligner,
                "a BER sink with weights cannot search for a delay");
        require(ninputs == 2 || !d_codewords,
                "a BER sink with weights cannot count codewords");
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        bool can_go_on = false;
        for (size_t port = 0; port < required.size(); port++) {
            const bool awaited = !d_aligner || port == d_awaited;
            required[port] = awaited ? d_left_in[port] + 1 : 0;
            can_go_on |= awaited && ends_after(port, d_left_in[port]);
            if (!awaited) // reading ahead frees a source that feeds both paths
                can_go_on |= items_waiting(port) > d_left_in[port] &&
                             d_aligner->room(label_aligner::side(port)) > 0;
        }
        if (can_go_on)
            std::fill(required.begin(), required.end(), 0);
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const std::lock_guard guard(d_mutex);
        auto* rates =
            output_items.empty() ? nullptr : static_cast<float*>(output_items[0]);
        const bool has_listeners = !pmt::is_null(message_subscribers(d_report_port));
        std::array<size_t, 3> read = d_left_in;
        int reports = 0;
        bool finished = false;
        for (bool more = true;
             more && !finished && (!rates || reports < noutput_items);) {
            const size_t before = read[1];
            const size_t most = rates || has_listeners ? d_until_report : SIZE_MAX;
            finished = d_aligner ? read_unaligned(ninput_items, input_items, most, read)
                                 : read_aligned(ninput_items, input_items, most, read);
            finished |= d_total.stopped();
            more = read[1] - before == most;
            d_until_report = more ? d_report_symbols
                                  : d_until_report - (read[1] - before) % d_until_report;
            // The end may show only in a later call, which must not repeat a value.
            const bool has_news = d_aligner || d_until_report < d_report_symbols;
            if (rates && (more || (finished && has_news)))
                rates[reports++] = ber();
            if (has_listeners && (more || finished))
                message_port_pub(d_report_port, report());
        }
        for (size_t port = 0; port < input_items.size(); port++) {
            d_left_in[port] = std::min<size_t>(read[port], 1);
            consume(port, read[port] - d_left_in[port]);
        }
        if (finished && rates)
            produce(0, reports);
        return finished ? WORK_DONE : reports;
    }

private:
    //! The counts go on, until reset().
    void start_again() override
    {
        const std::lock_guard guard(d_mutex);
        if (d_aligner)
            d_aligner->restart(d_skip_symbols);
        d_awaited = label_aligner::decided;
        d_position = 0;
        d_next_stream = 0;
        d_left_in = {};
        d_total.end_group();
        for (auto& stream : d_streams)
            stream.end_group();
        if (d_codewords)
            d_codewords->end_group();
    }

    // These two read up to `most` decisions, and return whether the streams are over.

    bool read_aligned(const gr_vector_int& available,
                      gr_vector_const_void_star& in,
                      size_t most,
                      std::array<size_t, 3>& read)
    {
        size_t n = most;
        for (size_t port = 0; port < in.size(); port++)
            n = std::min(n, available[port] - read[port]);
        const size_t skipped =
            std::min<uint64_t>(n, d_skip_symbols - std::min(d_skip_symbols, d_position));
        count(d_position + skipped,
              static_cast<const uint8_t*>(in[0]) + read[0] + skipped,
              static_cast<const uint8_t*>(in[1]) + read[1] + skipped,
              in.size() > 2 ? static_cast<const double*>(in[2]) + read[2] + skipped
                            : nullptr,
              n - skipped);
        d_position += n;
        bool over = false;
        for (size_t port = 0; port < in.size(); port++)
            over |= ends_after(port, read[port] += n);
        return over;
    }

    bool read_unaligned(const gr_vector_int& available,
                        gr_vector_const_void_star& in,
                        size_t most,
                        std::array<size_t, 3>& read)
    {
        for (const auto side : { label_aligner::sent, label_aligner::decided }) {
            const size_t n =
                std::min({ available[side] - read[side],
                           d_aligner->room(side),
                           side == label_aligner::decided ? most : SIZE_MAX });
            d_aligner->append(
                side, static_cast<const uint8_t*>(in[side]) + read[side], n);
            if (ends_after(side, read[side] += n))
                d_aligner->end(side);
        }
        const auto needed = d_aligner->advance();
        d_awaited = needed.value_or(label_aligner::decided);
        // Unrelated streams never reach the limit on bits.
        const uint64_t max_bits = d_total.max_bits();
        return !needed || (max_bits > 0 && d_aligner->symbols_in_vain() / 2 > max_bits);
    }

    void count(uint64_t position,
               const uint8_t* sent,
               const uint8_t* decided,
               const double* weights,
               size_t n)
    {
        n = d_total.add(sent, decided, weights, n);
        if (d_codewords)
            d_codewords->add(position, sent, decided, n);
        const size_t streams = d_streams.size();
        for (size_t first = 0; first < std::min(streams, n); first++) {
            const size_t own = (n - first + streams - 1) / streams;
            const auto pick = [&](const auto* all, auto& picked) {
                picked.resize(own);
                for (size_t i = 0; i < own; i++)
                    picked[i] = all[first + i * streams];
                return picked.data();
            };
            d_streams[(d_next_stream + first) % streams].add(
                pick(sent, d_stream_sent),
                pick(decided, d_stream_decided),
                weights ? pick(weights, d_stream_weights) : nullptr,
                own);
        }
        if (streams > 0)
            d_next_stream = (d_next_stream + n) % streams;
    }

    pmt::pmt_t report() const
    {
        const auto now = counts();
        const auto [low, high] = interval();
        std::vector<std::pair<const char*, pmt::pmt_t>> entries = {
            { "locked", pmt::from_bool(locked()) },
            { "bits", pmt::from_uint64(now.bits) },
            { "bit_errors", pmt::from_uint64(now.bit_errors) },
            { "symbols", pmt::from_uint64(now.symbols) },
            { "symbol_errors", pmt::from_uint64(now.symbol_errors) },
            { "ber", pmt::from_double(ber()) },
            { "ber_low", pmt::from_double(low) },
            { "ber_high", pmt::from_double(high) },
            { "ser", pmt::from_double(ser()) },
        };
        if (d_codewords) {
            const auto words = codeword_counts();
            const auto [fer_low, fer_high] = locked() ? words.interval() : no_interval;
            entries.insert(entries.end(),
                           { { "codewords", pmt::from_uint64(words.bits) },
                             { "codeword_errors", pmt::from_uint64(words.bit_errors) },
                             { "fer", pmt::from_double(locked() ? words.ber() : NAN) },
                             { "fer_low", pmt::from_double(fer_low) },
                             { "fer_high", pmt::from_double(fer_high) } });
        }
        auto dictionary = pmt::make_dict();
        for (const auto& [key, value] : entries)
            dictionary = pmt::dict_add(dictionary, pmt::mp(key), value);
        return dictionary;
    }

    static constexpr std::pair<double, double> no_interval{ NAN, NAN };

    const pmt::pmt_t d_report_port = pmt::mp("report");
    const size_t d_report_symbols;
    const uint64_t d_skip_symbols;
    mutable std::recursive_mutex d_mutex;

    error_counter d_total;
    std::optional<codeword_counter> d_codewords;
    std::vector<error_counter> d_streams;
    size_t d_next_stream = 0;
    std::vector<uint8_t> d_stream_sent, d_stream_decided;
    std::vector<double> d_stream_weights;

    std::optional<label_aligner> d_aligner;
    size_t d_awaited = label_aligner::decided;

    uint64_t d_position = 0;
    size_t d_until_report;
    std::array<size_t, 3> d_left_in{};
};

ber_sink::sptr ber_sink::make(digital::constellation_sptr constellation,
                              int64_t min_errors,
                              int64_t max_bits,
                              int group_symbols,
                              int max_delay,
                              int64_t skip_symbols,
                              int streams,
                              int report_symbols,
                              int codeword_symbols,
                              bool find_bursts)
{
    return gnuradio::make_block_sptr<ber_sink_impl>(
        checked_points(constellation),
        min_errors,
        max_bits,
        checked_count("group_symbols", group_symbols, 1),
        max_delay,
        checked_count("skip_symbols", skip_symbols, 0, INT64_MAX / 2),
        checked_count("streams", streams, 1, 64),
        checked_count("report_symbols", report_symbols, 1),
        checked_count("codeword_symbols", codeword_symbols, 0),
        find_bursts);
}

} // namespace gr::linklab
