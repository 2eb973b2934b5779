// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/elementwise.h"
#include "ofdm/reference_row.h"
#include "support/demapping.h"
#include "support/frame_block.h"
#include <gnuradio/linklab/ofdm_equalizer.h>

namespace gr::linklab {

class ofdm_equalizer_impl : public ofdm_equalizer, public frame_block
{
public:
    ofdm_equalizer_impl(const ofdm_layout& layout,
                        const point_list& points,
                        bool mmse,
                        double ebn0_db,
                        size_t state_taps,
                        float estimate_error)
        : block("ofdm_equalizer",
                ports_and_state(1, state_taps ? state_taps : layout.carriers()),
                symbols_and_reliability()),
          frame_block({ frame_carriers(layout), 1 },
                      { frame_carriers(layout), frame_carriers(layout) }),
          d_layout(layout),
          d_shrinks(mmse && has_one_amplitude(points)),
          d_state_taps(state_taps),
          d_estimate_error(estimate_error),
          d_noise(ebn0_db, 0, bits_per_label(points)),
          d_factors(layout.carriers()),
          d_reliabilities(layout.carriers())
    {
        for (int step = 0; state_taps && step < layout.fft_size(); step++)
            d_twiddles.emplace_back(
                std::polar(1.0, -2 * M_PI * step / layout.fft_size()));
    }

    void set_ebn0_db(double ebn0_db) override { d_noise.set_ebn0_db(ebn0_db); }

private:
    gr_complex gain(const gr_complex* state, size_t carrier) const
    {
        if (d_state_taps == 0)
            return state[carrier];
        gr_complex sum = 0;
        for (size_t delay = 0, step = 0; delay < d_state_taps; delay++) {
            sum += state[delay] * d_twiddles[step];
            step += d_layout.bins()[carrier];
            step -= step >= d_twiddles.size() ? d_twiddles.size() : 0;
        }
        return sum;
    }

    void process(size_t frames, inputs in, outputs out) override
    {
        const size_t carriers = d_factors.size();
        const float regulariser = d_shrinks && !out[1] ? d_noise.variance() : 0;
        const auto* state = static_cast<const gr_complex*>(in[1]);
        for (size_t frame = 0, at = 0; frame < frames; frame++) {
            for (size_t carrier = 0; carrier < carriers; carrier++) {
                const gr_complex h = gain(state, carrier);
                const float power = std::norm(h) + regulariser;
                d_factors[carrier] = power > 1e-30f ? std::conj(h) / power : 0;
                d_reliabilities[carrier] = power / (1 + d_estimate_error);
            }
            for (int row = 0; out[1] && row <= d_layout.rows(); row++)
                std::copy_n(d_reliabilities.data(),
                            carriers,
                            static_cast<float*>(out[1]) + at + row * carriers);
            for (int row = 0; row <= d_layout.rows(); row++, at += carriers)
                kernels::multiply(static_cast<const gr_complex*>(in[0]) + at,
                                  d_factors.data(),
                                  carriers,
                                  static_cast<gr_complex*>(out[0]) + at);
            state += d_state_taps ? d_state_taps : carriers;
        }
    }

    size_t short_output(size_t, size_t items) const override { return items; }

    const ofdm_layout d_layout;
    const bool d_shrinks;
    const size_t d_state_taps;
    const float d_estimate_error;
    noise_level d_noise;
    std::vector<gr_complex> d_factors, d_twiddles;
    std::vector<float> d_reliabilities;
};

ofdm_equalizer::sptr ofdm_equalizer::make(const ofdm_layout& layout,
                                          digital::constellation_sptr constellation,
                                          const std::string& method,
                                          double ebn0_db,
                                          int state_taps,
                                          double estimate_error)
{
    return gnuradio::make_block_sptr<ofdm_equalizer_impl>(
        checked_plain(layout),
        checked_points(constellation),
        checked_choice("method", method, { "mmse", "zf" }) == 0,
        ebn0_db,
        checked_count("state_taps", state_taps, 0, 65536),
        checked_number("estimate_error", estimate_error, 0, 1e6));
}

} // namespace gr::linklab
