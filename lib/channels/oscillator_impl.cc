// SPDX-License-Identifier: GPL-3.0-or-later
#include "channels/carrier_phase.h"
#include "kernels/elementwise.h"
#include "support/arguments.h"
#include "support/seeds.h"
#include "support/stream_block.h"
#include <atomic>
#include <gnuradio/linklab/oscillator.h>

namespace gr::linklab {

class oscillator_impl : public oscillator
{
public:
    oscillator_impl(double sample_rate,
                    double cfo_hz,
                    double linewidth_hz,
                    size_t antennas,
                    const seed_keys& seed)
        : sync_block("oscillator", ports(antennas), ports(antennas)),
          d_sample_rate(sample_rate),
          d_carrier(seed.key(drawn_for::phase_noise))
    {
        set_cfo_hz(cfo_hz);
        set_linewidth_hz(linewidth_hz);
        set_tag_propagation_policy(TPP_ONE_TO_ONE);
    }

    void set_cfo_hz(double cfo_hz) override
    {
        d_cfo = checked_cfo(cfo_hz, d_sample_rate);
    }

    void set_linewidth_hz(double linewidth_hz) override
    {
        d_linewidth = checked_linewidth(linewidth_hz, d_sample_rate);
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        constexpr size_t tile_samples = 1024;
        const size_t antennas = input_items.size();
        d_carrier.tune(d_cfo, d_linewidth);
        for (size_t first = 0; first < size_t(noutput_items); first += tile_samples) {
            const size_t count = std::min(tile_samples, noutput_items - first);
            const auto in = planes_at(input_items.data(), antennas, first);
            const auto out = planes_at(output_items.data(), antennas, first);
            const gr_complex* phasors = d_carrier.next(count);
            for (size_t antenna = 0; antenna < antennas; antenna++)
                if (phasors)
                    kernels::multiply(in[antenna], phasors, count, out[antenna]);
                else
                    std::copy_n(in[antenna], count, out[antenna]);
        }
        return noutput_items;
    }

private:
    const double d_sample_rate;
    std::atomic<double> d_cfo, d_linewidth;
    carrier_phase d_carrier;
};

oscillator::sptr oscillator::make(
    double sample_rate, double cfo_hz, double linewidth_hz, int antennas, int64_t seed)
{
    return gnuradio::make_block_sptr<oscillator_impl>(
        checked_number("sample_rate", sample_rate, 1e-6, 1e15),
        cfo_hz,
        linewidth_hz,
        checked_antennas("antennas", antennas),
        seed_keys(seed));
}

} // namespace gr::linklab
