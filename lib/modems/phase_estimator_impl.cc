// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/elementwise.h"
#include "support/arguments.h"
#include "support/frame_block.h"
#include "support/geometry.h"
#include <gnuradio/linklab/phase_estimator.h>

namespace gr::linklab {

class phase_estimator_impl : public phase_estimator, public frame_block
{
public:
    phase_estimator_impl(const point_list& points, size_t window, bool weighted)
        : block("phase_estimator",
                weighted ? ports_and_one(1, sizeof(gr_complex), sizeof(float), false)
                         : ports(),
                ports_and_one(1, sizeof(gr_complex), sizeof(float), true)),
          frame_block(std::vector<size_t>(weighted ? 2 : 1, window), { window, 1 }),
          d_window(window),
          d_weighted(weighted),
          d_order(rotational_symmetry(points)),
          d_at_rest(
              kernels::sum_of_powers(points.data(), nullptr, points.size(), d_order))
    {
        require(
            d_order > 1,
            "constellation must have a rotational symmetry, as PSK, PAM and QAM have");
    }

private:
    void process(size_t frames, inputs in, outputs out) override
    {
        for (size_t frame = 0; frame < frames; frame++) {
            const size_t first = frame * d_window;
            const auto* symbols = static_cast<const gr_complex*>(in[0]) + first;
            const auto* weights =
                d_weighted ? static_cast<const float*>(in[1]) + first : nullptr;
            const auto sum = kernels::sum_of_powers(symbols, weights, d_window, d_order);
            const float offset_rad =
                sum == 0.0 ? 0 : std::arg(sum * std::conj(d_at_rest)) / d_order;
            const gr_complex back(std::cos(offset_rad), -std::sin(offset_rad));
            kernels::multiply_constant(
                symbols, back, d_window, static_cast<gr_complex*>(out[0]) + first);
            if (out[1])
                static_cast<float*>(out[1])[frame] = offset_rad;
        }
    }

    size_t short_output(size_t port, size_t items) const override
    {
        return port == 0 ? items : 1;
    }

    const size_t d_window;
    const bool d_weighted;
    const unsigned d_order;
    const std::complex<double> d_at_rest; // the sum's direction without an offset
};

phase_estimator::sptr phase_estimator::make(digital::constellation_sptr constellation,
                                            int window_symbols,
                                            bool weighted)
{
    return gnuradio::make_block_sptr<phase_estimator_impl>(
        checked_points(constellation),
        checked_count("window_symbols", window_symbols, 1, max_frame_items),
        weighted);
}

} // namespace gr::linklab
