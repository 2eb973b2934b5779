// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/preamble_search.h"

#include "kernels/elementwise.h"
#include "radio/frame_content.h"
#include <algorithm>
#include <cmath>
#include <gnuradio/linklab/rrc_taps.h>

namespace gr::linklab::radio {
namespace {

constexpr int block_symbols = 512;
constexpr int template_span = 8;
constexpr int lags = 2 * block_symbols; // half symbols; also the bins of a template
constexpr int whole_lags = lags - 2 * (frame_format::preamble_uses + template_span);
constexpr int edge_lags = 4; // a peak in these may be the flank of one beyond them

//! Half a turn over the preamble from one carrier to the next: at worst 0.9 dB is lost.
constexpr int shift_step_bins = block_symbols / (2 * frame_format::preamble_uses);

//! What the sum of so many unit exponentials exceeds about once in a million times.
float rare_score(int terms) { return terms + 4.6 * std::sqrt(terms) + 8.4; }

void copy_bins(const cf32* spectrum, int size, std::vector<cf32>& centred)
{
    int bin = size - int(centred.size() / 2) % size;
    for (auto& value : centred) {
        bin = bin == size ? 0 : bin;
        value = spectrum[bin++];
    }
}

} // namespace

preamble_search::preamble_search(
    int tx, int rx, int samples_per_symbol, double rolloff, double max_carrier_offset)
    : d_samples_per_symbol(samples_per_symbol),
      d_block_samples(block_symbols * samples_per_symbol),
      d_max_shift_bins(shift_step_bins * std::lround(max_carrier_offset *
                                                     d_block_samples / shift_step_bins)),
      d_threshold(rare_score(tx * rx)),
      d_forward(d_block_samples),
      d_backward(lags),
      d_templates(tx, std::vector<cf32>(lags)),
      d_spectra(rx, std::vector<cf32>(lags + 2 * d_max_shift_bins)),
      d_scores(whole_lags)
{
    const auto taps = rrc_taps(samples_per_symbol, rolloff, template_span);
    for (int antenna = 0; antenna < tx; antenna++) {
        cf32* samples = d_forward.get_inbuf();
        std::fill_n(samples, d_block_samples, 0);
        for (const auto& symbol : preamble_symbols())
            for (size_t i = 0; i < taps.size(); i++)
                samples[symbol.position * samples_per_symbol + i] +=
                    sent_by(antenna, symbol) * taps[i];
        d_forward.execute();
        copy_bins(d_forward.get_outbuf(), d_block_samples, d_templates[antenna]);
    }
}

int64_t preamble_search::first_needed(int64_t earliest) const
{
    return earliest - template_span / 2 * d_samples_per_symbol;
}

int64_t preamble_search::end_needed(int64_t earliest) const
{
    return first_needed(earliest) + d_block_samples;
}

int64_t preamble_search::stride() const
{
    return (whole_lags - 2 * edge_lags) / 2 * d_samples_per_symbol;
}

void preamble_search::correlate(int shift_bins)
{
    std::fill(d_scores.begin(), d_scores.end(), 0);
    for (const auto& spectrum : d_spectra) {
        for (const auto& wanted : d_templates) {
            kernels::multiply_conjugate(&spectrum[d_max_shift_bins + shift_bins],
                                        wanted.data(),
                                        lags,
                                        d_backward.get_inbuf());
            d_backward.execute();
            const auto* out = reinterpret_cast<const float*>(d_backward.get_outbuf());
            const float scale = lags / (kernels::energy(out, 2 * lags) + 1e-6);
            for (int lag = 0; lag < whole_lags; lag++, out += 2)
                d_scores[lag] += scale * (out[0] * out[0] + out[1] * out[1]);
        }
    }
}

std::optional<frame_place> preamble_search::find(const sample_history& history,
                                                 int64_t earliest,
                                                 const std::vector<bool>& swaps)
{
    std::optional<frame_place> best;
    float best_score = d_threshold;
    for (const bool swapped : swaps) {
        for (int antenna = 0; antenna < history.antennas(); antenna++) {
            history.cut(antenna,
                        first_needed(earliest),
                        d_block_samples,
                        swapped,
                        d_forward.get_inbuf());
            d_forward.execute();
            copy_bins(d_forward.get_outbuf(), d_block_samples, d_spectra[antenna]);
        }
        for (int shift = -d_max_shift_bins; shift <= d_max_shift_bins;
             shift += shift_step_bins) {
            correlate(shift);
            if (!(kernels::peak_power(d_scores.data(), whole_lags) >
                  best_score * best_score))
                continue;
            const auto peak = std::max_element(d_scores.begin(), d_scores.end());
            const auto lag = peak - d_scores.begin();
            if (lag >= whole_lags - edge_lags)
                continue;
            best_score = *peak;
            best = { earliest + lag * d_samples_per_symbol / 2.0,
                     double(d_samples_per_symbol),
                     double(shift) / d_block_samples,
                     swapped };
        }
    }
    return best;
}

} // namespace gr::linklab::radio
