// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/symbol_sampler.h"
#include <gnuradio/fft/fft.h>
#include <optional>

namespace gr::linklab::radio {

/*!
 * Correlates a block of samples with each antenna's preamble, at every half symbol and at
 * every carrier offset that could matter. A peak is judged against the mean of its own
 * correlator, so neither gain nor a tone can raise one.
 */
class preamble_search
{
public:
    preamble_search(int tx,
                    int rx,
                    int samples_per_symbol,
                    double rolloff,
                    double max_carrier_offset);

    //! The samples that find() reads.
    int64_t first_needed(int64_t earliest) const;
    int64_t end_needed(int64_t earliest) const;

    //! How much later the next search should begin if this one finds nothing.
    int64_t stride() const;

    //! The best candidate for a frame that starts within a stride after `earliest`.
    //! `swaps` says how to try I and Q: as they are (false), swapped, or both.
    std::optional<frame_place>
    find(const sample_history& history, int64_t earliest, const std::vector<bool>& swaps);

private:
    void correlate(int shift_bins);

    const int d_samples_per_symbol, d_block_samples, d_max_shift_bins;
    const float d_threshold;
    fft::fft_complex_fwd d_forward;
    fft::fft_complex_rev d_backward;
    std::vector<std::vector<cf32>> d_templates, d_spectra; // both from the lowest bin up
    std::vector<float> d_scores;
};

} // namespace gr::linklab::radio
