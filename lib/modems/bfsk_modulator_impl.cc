// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/bfsk_tones.h"
#include "support/frame_block.h"
#include <gnuradio/linklab/bfsk_modulator.h>

namespace gr::linklab {

class bfsk_modulator_impl : public bfsk_modulator, public frame_block
{
public:
    explicit bfsk_modulator_impl(const bfsk_tones& tones)
        : block("bfsk_modulator", ports<uint8_t>(), ports()),
          frame_block({ 1 }, { tones[0].size() }),
          d_tones(tones)
    {
    }

private:
    void process(size_t frames, inputs in, outputs out) override
    {
        auto* samples = static_cast<gr_complex*>(out[0]);
        for (size_t i = 0; i < frames; i++) {
            const auto& tone = d_tones[static_cast<const uint8_t*>(in[0])[i] & 1];
            samples = std::copy(tone.begin(), tone.end(), samples);
        }
    }

    const bfsk_tones d_tones;
};

bfsk_modulator::sptr bfsk_modulator::make(int samples_per_symbol, int tone_spacing)
{
    return gnuradio::make_block_sptr<bfsk_modulator_impl>(
        checked_tones(samples_per_symbol, tone_spacing));
}

} // namespace gr::linklab
