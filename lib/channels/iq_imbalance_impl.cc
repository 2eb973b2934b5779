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
    iq_imbalance_impl(double gain_db, double phase_deg)
        : sync_block("iq_imbalance", ports(), ports())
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
        const double gain = d_gain, phase_rad = d_phase_rad;
        const double scale = std::sqrt(2 / (1 + gain * gain));
        kernels::mix_parts(static_cast<const gr_complex*>(input_items[0]),
                           scale,
                           scale * gain * std::sin(phase_rad),
                           scale * gain * std::cos(phase_rad),
                           noutput_items,
                           static_cast<gr_complex*>(output_items[0]));
        return noutput_items;
    }

private:
    std::atomic<double> d_gain, d_phase_rad;
};

iq_imbalance::sptr iq_imbalance::make(double gain_db, double phase_deg)
{
    return gnuradio::make_block_sptr<iq_imbalance_impl>(gain_db, phase_deg);
}

} // namespace gr::linklab
