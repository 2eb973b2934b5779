// SPDX-License-Identifier: GPL-3.0-or-later
#include "antennas/pilots.h"
#include "kernels/elementwise.h"
#include "support/demapping.h"
#include "support/frame_block.h"
#include <gnuradio/linklab/pilot_estimator.h>
#include <volk/volk.h>

namespace gr::linklab {

class pilot_estimator_impl : public pilot_estimator, public frame_block
{
public:
    pilot_estimator_impl(const pilot_plan& plan,
                         const std::vector<float>& gains,
                         bool lmmse,
                         double ebn0_db,
                         double bits_per_symbol,
                         bool whiten)
        : block("pilot_estimator",
                ports(gains.size()),
                ports_and_state(gains.size(), gains.size() * plan.tx)),
          frame_block(std::vector<size_t>(gains.size(), plan.uses()),
                      data_and_state(plan, gains.size())),
          d_plan(plan),
          d_rx(gains.size()),
          d_gains(gains),
          d_lmmse(lmmse),
          d_whiten(whiten),
          d_noise(ebn0_db, bits_per_symbol, 0)
    {
        reserve_vector_buffer(d_rx);
        route_tags(0, { { plan.data, plan.pilots }, { plan.data } });
        route_tags(d_rx, { { plan.uses() }, { 1 } });
    }

    void set_ebn0_db(double ebn0_db) override { d_noise.set_ebn0_db(ebn0_db); }

private:
    static std::vector<size_t> data_and_state(const pilot_plan& plan, size_t rx)
    {
        std::vector<size_t> items(rx, plan.data);
        items.push_back(1);
        return items;
    }

    //! Turns a correlation with one antenna's pilots into the estimate.
    float scale(size_t antenna) const
    {
        const double least_squares = double(d_plan.tx) / d_plan.pilots;
        const double error = d_noise.variance() * least_squares;
        const double power = d_gains[antenna] * d_gains[antenna];
        return d_lmmse && error > 0 ? least_squares * power / (power + error)
                                    : least_squares;
    }

    void process(size_t frames, inputs in, outputs out) override
    {
        for (size_t antenna = 0; antenna < d_rx; antenna++) {
            // The estimate errs by scale() times N0.
            const float weight = d_whiten ? 1 / std::sqrt(1 + scale(antenna)) : 1;
            const float factor = scale(antenna) * weight;
            const auto* uses = static_cast<const gr_complex*>(in[antenna]);
            auto* data = static_cast<gr_complex*>(out[antenna]);
            for (size_t frame = 0; frame < frames; frame++, uses += d_plan.uses()) {
                auto* row = static_cast<gr_complex*>(out[d_rx]) +
                            (frame * d_rx + antenna) * d_plan.tx;
                for (size_t sender = 0; sender < d_plan.tx; sender++) {
                    // The unaligned form always, so that rounding does not follow the
                    // address.
                    volk_32fc_x2_conjugate_dot_prod_32fc_u(
                        &row[sender], uses, d_plan.row(sender), d_plan.pilots);
                    row[sender] *= factor;
                }
                data = std::copy_n(uses + d_plan.pilots, d_plan.data, data);
            }
            if (d_whiten) {
                data -= frames * d_plan.data;
                kernels::multiply_constant(data, weight, frames * d_plan.data, data);
            }
        }
    }

    size_t short_output(size_t port, size_t items) const override
    {
        const size_t data = items - std::min(items, d_plan.pilots);
        return port < d_rx ? data : std::min<size_t>(data, 1);
    }

    const pilot_plan d_plan;
    const size_t d_rx;
    const std::vector<float> d_gains;
    const bool d_lmmse, d_whiten;
    noise_level d_noise;
};

pilot_estimator::sptr pilot_estimator::make(int tx,
                                            int rx,
                                            int pilots,
                                            int coherence,
                                            const std::string& method,
                                            double ebn0_db,
                                            double bits_per_symbol,
                                            const std::vector<float>& branch_gains,
                                            bool whiten)
{
    return gnuradio::make_block_sptr<pilot_estimator_impl>(
        pilot_plan(tx, pilots, coherence),
        checked_gains(branch_gains, checked_antennas("rx", rx)),
        checked_choice("method", method, { "lmmse", "ls" }) == 0,
        ebn0_db,
        checked_number("bits_per_symbol", bits_per_symbol, 1e-6, 1e6),
        whiten);
}

} // namespace gr::linklab
