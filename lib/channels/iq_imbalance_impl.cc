// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fading.h"
#include "support/arguments.h"
#include "support/stream_block.h"
#include <atomic>
#include <gnuradio/linklab/iq_imbalance.h>

namespace gr::linklab {

class iq_imbalance_impl : public iq_imbalance
{
public:
    iq_imbalance_impl(double gain_db, double phase_deg, double in_phase_share)
        : sync_block("iq_imbalance", ports(), ports()), d_in_phase_share(in_phase_share)
    {
        set_gain_db(gain_db);
        set_phase_deg(phase_deg);
    }

    void set_gain_db(double gain_db) override
    {
        d_gain = std::pow(10, checked_number("gain_db", gain_db, -40, 40) / 20);
    }

    void set_phase_deg(double phase_deg) override
    {
        d_phase_rad = checked_number("phase_deg", phase_deg, -90, 90) * M_PI / 180;
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        const auto branch = std::polar(d_gain.load(), d_phase_rad.load());
        const double power = d_in_phase_share * (1 + std::pow(branch.imag(), 2)) +
                             (1 - d_in_phase_share) * std::pow(branch.real(), 2);
        const double scale = 1 / std::sqrt(power);
        kernels::mix_parts(static_cast<const gr_complex*>(input_items[0]),
                           scale,
                           scale * branch.imag(),
                           scale * branch.real(),
                           noutput_items,
                           static_cast<gr_complex*>(output_items[0]));
        return noutput_items;
    }

private:
    const double d_in_phase_share;
    std::atomic<double> d_gain, d_phase_rad;
};

iq_imbalance::sptr
iq_imbalance::make(double gain_db, double phase_deg, double in_phase_share)
{
    return gnuradio::make_block_sptr<iq_imbalance_impl>(
        gain_db, phase_deg, checked_number("in_phase_share", in_phase_share, 0.01, 1));
}

} // namespace gr::linklab
