// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/llrs.h"
#include "support/demapping.h"
#include "support/frame_block.h"
#include <gnuradio/linklab/differential_demapper.h>

namespace gr::linklab {

class differential_demapper_impl : public differential_demapper, public frame_block
{
public:
    differential_demapper_impl(const point_list& points,
                               size_t rows,
                               size_t width,
                               double ebn0_db,
                               double bits_per_symbol,
                               bool exact)
        : block("differential_demapper", symbols_and_reliability(), ports<float>()),
          frame_block({ (rows + 1) * width, (rows + 1) * width },
                      { rows * width * bits_per_label(points) }),
          d_steps(points, false),
          d_symbols(rows * width),
          d_width(width),
          d_exact(exact),
          d_noise(ebn0_db, bits_per_symbol, d_steps.bits)
    {
        require(has_one_amplitude(points) && std::abs(mean_energy(points) - 1) < 1e-3,
                "constellation must be phase steps, all of magnitude 1");
        route_tags(0, { { d_symbols, width }, { d_symbols * d_steps.bits } });
    }

    void set_ebn0_db(double ebn0_db) override { d_noise.set_ebn0_db(ebn0_db); }

private:
    void process(size_t frames, inputs in, outputs out) override
    {
        for (size_t frame = 0; frame < frames; frame++) {
            const size_t first = frame * (d_width + d_symbols);
            kernels::demap_steps(
                d_steps,
                d_exact,
                d_noise.precision(),
                static_cast<const gr_complex*>(in[0]) + first,
                in[1] ? static_cast<const float*>(in[1]) + first : nullptr,
                d_width,
                d_symbols,
                static_cast<float*>(out[0]) + frame * d_symbols * d_steps.bits);
        }
    }

    size_t short_output(size_t, size_t items) const override
    {
        return (items - std::min(items, d_width)) * d_steps.bits;
    }

    const kernels::factored_points d_steps;
    const size_t d_symbols, d_width;
    const bool d_exact;
    noise_level d_noise;
};

differential_demapper::sptr
differential_demapper::make(digital::constellation_sptr constellation,
                            int rows,
                            int width,
                            double ebn0_db,
                            double bits_per_symbol,
                            const std::string& method)
{
    return gnuradio::make_block_sptr<differential_demapper_impl>(
        checked_points(constellation),
        checked_count("rows", rows, 1, max_frame_items),
        checked_count("width", width, 1, max_frame_items),
        ebn0_db,
        bits_per_symbol,
        checked_exact("method", method));
}

} // namespace gr::linklab
