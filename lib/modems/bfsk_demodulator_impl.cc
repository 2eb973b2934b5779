// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/bfsk_tones.h"
#include "support/frame_block.h"
#include <gnuradio/linklab/bfsk_demodulator.h>

namespace gr::linklab {

class bfsk_demodulator_impl : public bfsk_demodulator, public frame_block
{
public:
    explicit bfsk_demodulator_impl(const bfsk_tones& tones)
        : block("bfsk_demodulator",
                ports(),
                ports_and_one(1, sizeof(uint8_t), sizeof(gr_complex), true)),
          frame_block({ tones[0].size() }, { 1, 1 }),
          d_tones(tones)
    {
    }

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

    void process(size_t frames, inputs in, outputs out) override
    {
        const auto* samples = static_cast<const gr_complex*>(in[0]);
        for (size_t i = 0; i < frames; i++, samples += d_tones[0].size()) {
            const gr_complex symbol(correlation(samples, d_tones[0]),
                                    correlation(samples, d_tones[1]));
            static_cast<uint8_t*>(out[0])[i] = symbol.imag() > symbol.real();
            if (out[1])
                static_cast<gr_complex*>(out[1])[i] = symbol;
        }
    }

    size_t short_output(size_t, size_t) const override { return 0; }

    const bfsk_tones d_tones;
};

bfsk_demodulator::sptr bfsk_demodulator::make(int samples_per_symbol, int tone_spacing)
{
    return gnuradio::make_block_sptr<bfsk_demodulator_impl>(
        checked_tones(samples_per_symbol, tone_spacing));
}

} // namespace gr::linklab
