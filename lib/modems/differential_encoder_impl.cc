// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/reference_row.h"
#include "support/arguments.h"
#include "support/frame_block.h"
#include <gnuradio/linklab/differential_encoder.h>

namespace gr::linklab {

class differential_encoder_impl : public differential_encoder, public frame_block
{
public:
    differential_encoder_impl(size_t rows, size_t width, bool scrambled)
        : block("differential_encoder", ports(), ports()),
          frame_block({ rows * width }, { (rows + 1) * width }),
          d_symbols(rows * width),
          d_width(width),
          d_reference(width, 1)
    {
        if (scrambled)
            reference_points().fill(width, d_reference.data());
        route_tags(0, { { d_symbols }, { d_symbols, width } });
    }

private:
    void process(size_t frames, inputs in, outputs out) override
    {
        for (size_t frame = 0; frame < frames; frame++) {
            const auto* steps = static_cast<const gr_complex*>(in[0]) + frame * d_symbols;
            auto* sent = static_cast<gr_complex*>(out[0]) + frame * (d_width + d_symbols);
            std::copy_n(d_reference.data(), d_width, sent);
            for (size_t i = 0; i < d_symbols; i++)
                sent[i + d_width] = sent[i] * steps[i];
        }
    }

    size_t short_output(size_t, size_t items) const override { return d_width + items; }

    const size_t d_symbols, d_width;
    std::vector<gr_complex> d_reference;
};

differential_encoder::sptr differential_encoder::make(int rows, int width, bool scrambled)
{
    return gnuradio::make_block_sptr<differential_encoder_impl>(
        checked_count("rows", rows, 1), checked_count("width", width, 1), scrambled);
}

} // namespace gr::linklab
