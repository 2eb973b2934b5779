// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/arguments.h"
#include <gnuradio/linklab/ofdm_layout.h>
#include <spdlog/fmt/fmt.h>

namespace gr::linklab {

// Each complaint starts with the name of the argument to blame.
ofdm_layout::ofdm_layout(int fft_size,
                         int carriers,
                         int prefix,
                         int rows,
                         bool real_samples,
                         int first_carrier,
                         int reference_rows)
    : d_fft_size(checked_count("fft_size", fft_size, 4, 65536)),
      d_prefix(checked_count("prefix", prefix, 0, fft_size)),
      d_reference_rows(checked_count("reference_rows", reference_rows, 0, 64)),
      d_rows(checked_count(
          "rows", rows, 1, max_frame_items / 4 / (fft_size + prefix) - reference_rows)),
      d_real_samples(real_samples)
{
    checked_count("carriers", carriers, 1);
    checked_count("first_carrier", first_carrier, -1, fft_size - 1);
    require(carriers <= fft_size,
            fmt::format("carriers {} do not fit an FFT of {}", carriers, fft_size));

    if (first_carrier < 0 && !real_samples) {
        const int gap = carriers < fft_size ? 1 : 0;
        for (int offset = -carriers / 2; offset < carriers - carriers / 2; offset++)
            d_bins.push_back(offset < 0 ? fft_size + offset : offset + gap);
        return;
    }
    // A real signal has no use for the DC and Nyquist bins, which are their own mirrors.
    const int lowest = real_samples ? 1 : 0;
    const int highest = real_samples ? (fft_size - 1) / 2 : fft_size - 1;
    const int first =
        first_carrier >= 0
            ? first_carrier
            : std::max(lowest, std::min(fft_size * 74 / 1024, highest + 1 - carriers));
    require(first >= lowest && first + carriers - 1 <= highest,
            fmt::format("carriers {} from bin {} {}; they must lie in bins {} to {}",
                        carriers,
                        first,
                        real_samples ? "collide with their mirror" : "do not fit the FFT",
                        lowest,
                        highest));
    for (int carrier = 0; carrier < carriers; carrier++)
        d_bins.push_back(first + carrier);
}

} // namespace gr::linklab
