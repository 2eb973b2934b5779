// SPDX-License-Identifier: GPL-3.0-or-later
#include "sinks/sink_reports.h"

#include <algorithm>
#include <cmath>
#include <spdlog/fmt/fmt.h>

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

std::string counts_in_words(const error_counts& bits, const error_counts& codewords)
{
    auto text = rate_in_words("BER", bits, "bits");
    if (codewords.bits > 0)
        text += "; " + rate_in_words("FER", codewords, "codewords");
    if (bits.slips > 0)
        text += fmt::format("; {} slip{}, {} bits lost, {} extra",
                            bits.slips,
                            bits.slips > 1 ? "s" : "",
                            bits.lost_bits,
                            bits.extra_bits);
    return text;
}

pmt::pmt_t
counts_as_message(const error_counts& bits, const error_counts* codewords, bool locked)
{
    auto message =
        pmt::dict_add(pmt::make_dict(), pmt::mp("locked"), pmt::from_bool(locked));
    const auto add_count = [&](const char* key, uint64_t count) {
        message = pmt::dict_add(message, pmt::mp(key), pmt::from_uint64(count));
    };
    const auto add_rate = [&](const std::string& key, double rate) {
        message =
            pmt::dict_add(message, pmt::mp(key), pmt::from_double(locked ? rate : NAN));
    };
    const auto add_rate_and_interval = [&](const std::string& key,
                                           const error_counts& counts) {
        const auto [low, high] = counts.interval();
        add_rate(key, counts.ber());
        add_rate(key + "_low", low);
        add_rate(key + "_high", high);
    };
    add_count("bits", bits.bits);
    add_count("bit_errors", bits.bit_errors);
    add_count("symbols", bits.symbols);
    add_count("symbol_errors", bits.symbol_errors);
    add_rate_and_interval("ber", bits);
    add_rate("ser", bits.ser());
    if (bits.slips > 0) {
        add_count("slips", bits.slips);
        add_count("lost_bits", bits.lost_bits);
        add_count("extra_bits", bits.extra_bits);
    }
    if (codewords) {
        add_count("codewords", codewords->bits);
        add_count("codeword_errors", codewords->bit_errors);
        add_rate_and_interval("fer", *codewords);
    }
    return message;
}

} // namespace gr::linklab
