// SPDX-License-Identifier: GPL-3.0-or-later
#include "sinks/batch_counter.h"

#include "sinks/first_error.h"
#include <algorithm>
#include <numeric>

namespace gr::linklab {

void batch_counter::add(uint64_t position, const uint8_t* wrong_bits, size_t n)
{
    for (size_t at = 0; (at = first_error(wrong_bits, at, n)) < n;) {
        const uint64_t batch = (position + at) / d_shortest;
        for (size_t k = 0; (batch ^ d_latest) >> k; k++) {
            const double errors = d_errors - d_scales[k].errors_before;
            d_scales[k] = { d_errors, d_scales[k].square_sum + errors * errors };
        }
        d_latest = batch;
        const size_t end = std::min<uint64_t>(n, (batch + 1) * d_shortest - position);
        d_errors += std::accumulate(wrong_bits + at, wrong_bits + end, 0u);
        at = end;
    }
}

std::vector<batch_sums> batch_counter::sums(uint64_t symbols,
                                            size_t bits_per_symbol) const
{
    std::vector<batch_sums> all;
    for (size_t k = 0; symbols > 0; k++) {
        const uint64_t length = uint64_t{ d_shortest } << k, whole = symbols / length;
        const double bits = double(length) * bits_per_symbol;
        const double rest_bits = double(symbols % length) * bits_per_symbol;
        const double latest = d_errors - d_scales[k].errors_before;
        const double rest_errors = d_latest >> k == whole ? latest : 0;
        all.push_back({ d_scales[k].square_sum + latest * latest,
                        (d_errors - rest_errors) * bits + rest_errors * rest_bits,
                        whole * bits * bits + rest_bits * rest_bits });
        if (length >= symbols)
            break;
    }
    return all;
}

} // namespace gr::linklab
