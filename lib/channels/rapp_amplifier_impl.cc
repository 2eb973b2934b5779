// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fading.h"
#include "support/arguments.h"
#include "support/stream_block.h"
#include <atomic>
#include <gnuradio/linklab/rapp_amplifier.h>

namespace gr::linklab {

class rapp_amplifier_impl : public rapp_amplifier
{
public:
    rapp_amplifier_impl(double backoff_db, double input_power)
        : sync_block("rapp_amplifier", ports(), ports()), d_input_power(input_power)
    {
        set_backoff_db(backoff_db);
    }

    void set_backoff_db(double backoff_db) override
    {
        checked_number("backoff_db", backoff_db, -100, 100);
        d_saturation_power = d_input_power * std::pow(10, backoff_db / 10);
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        kernels::saturate(static_cast<const gr_complex*>(input_items[0]),
                          d_saturation_power,
                          noutput_items,
                          static_cast<gr_complex*>(output_items[0]));
        return noutput_items;
    }

private:
    const double d_input_power;
    std::atomic<float> d_saturation_power;
};

rapp_amplifier::sptr rapp_amplifier::make(double backoff_db, double input_power)
{
    return gnuradio::make_block_sptr<rapp_amplifier_impl>(
        backoff_db, checked_number("input_power", input_power, 1e-20, 1e20));
}

} // namespace gr::linklab
