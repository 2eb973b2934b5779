// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/bfsk_tones.h"
#include "support/demapping.h"
#include "support/frame_block.h"
#include <gnuradio/linklab/bfsk_demodulator.h>

namespace gr::linklab {

class bfsk_demodulator_impl : public bfsk_demodulator, public frame_block
{
public:
    bfsk_demodulator_impl(const bfsk_tones& tones, double ebn0_db, double bits_per_symbol)
        : block("bfsk_demodulator",
                symbols_and_reliability(),
                io_signature::makev(
                    1, 3, { sizeof(uint8_t), sizeof(gr_complex), sizeof(float) })),
          frame_block({ tones[0].size(), tones[0].size() }, { 1, 1, 1 }),
          d_tones(tones),
          d_noise(ebn0_db, bits_per_symbol, 1)
    {
    }

    void set_ebn0_db(double ebn0_db) override { d_noise.set_ebn0_db(ebn0_db); }

private:
    static float correlation(const gr_complex* samples,
                             const std::vector<gr_complex>& tone)
    {
        float sum = 0;
        for (size_t i = 0; i < tone.size(); i++)
            sum +=
                samples[i].real() * tone[i].real() + samples[i].imag() * tone[i].imag();
        return sum;
    }

    float llr(const gr_complex* samples, const float* reliability) const
    {
        float sum = 0;
        for (size_t i = 0; i < d_tones[0].size(); i++)
            sum += (samples[i] * std::conj(d_tones[0][i] - d_tones[1][i])).real() *
                   (reliability ? reliability[i] : 1);
        return 2 * d_noise.precision() * sum;
    }

    void process(size_t frames, inputs in, outputs out) override
    {
        const auto* samples = static_cast<const gr_complex*>(in[0]);
        for (size_t i = 0; i < frames; i++, samples += d_tones[0].size()) {
            const gr_complex symbol(correlation(samples, d_tones[0]),
                                    correlation(samples, d_tones[1]));
            static_cast<uint8_t*>(out[0])[i] = symbol.imag() > symbol.real();
            if (out[1])
                static_cast<gr_complex*>(out[1])[i] = symbol;
            if (out[2])
                static_cast<float*>(out[2])[i] =
                    llr(samples,
                        in[1] ? static_cast<const float*>(in[1]) + i * d_tones[0].size()
                              : nullptr);
        }
    }

    size_t short_output(size_t, size_t) const override { return 0; }

    const bfsk_tones d_tones;
    noise_level d_noise;
};

bfsk_demodulator::sptr bfsk_demodulator::make(int samples_per_symbol,
                                              int tone_spacing,
                                              double ebn0_db,
                                              double bits_per_symbol)
{
    return gnuradio::make_block_sptr<bfsk_demodulator_impl>(
        checked_tones(samples_per_symbol, tone_spacing), ebn0_db, bits_per_symbol);
}

} // namespace gr::linklab
