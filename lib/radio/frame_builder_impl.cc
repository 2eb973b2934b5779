// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/frame_content.h"
#include "support/arguments.h"
#include "support/frame_block.h"
#include <gnuradio/linklab/frame_builder.h>

namespace gr::linklab {

class frame_builder_impl : public frame_builder, public frame_block
{
public:
    frame_builder_impl(const frame_format& format, int seed)
        : block("frame_builder", ports(format.tx), ports(format.tx)),
          frame_block(std::vector<size_t>(format.tx, format.data_uses()),
                      std::vector<size_t>(format.tx, format.frame_uses())),
          d_format(format),
          d_seed(checked_count("seed", seed, 0, radio::frame_header::max_seed))
    {
    }

private:
    void start_again() override
    {
        frame_block::start_again();
        d_built = 0;
    }

    void process(size_t frames, inputs in, outputs out) override
    {
        for (size_t frame = 0; frame < frames; frame++) {
            const auto header = radio::header_of(d_format, d_built++, d_seed);
            const auto known = radio::all_known_symbols(d_format, header);
            const auto data = planes_at(in, d_format.tx, frame * d_format.data_uses());
            const auto uses = planes_at(out, d_format.tx, frame * d_format.frame_uses());
            for (int antenna = 0; antenna < d_format.tx; antenna++) {
                place(known, antenna, uses[antenna]);
                for (int segment = 0; segment < d_format.segments; segment++)
                    std::copy_n(data[antenna] + segment * d_format.segment_uses,
                                d_format.segment_uses,
                                uses[antenna] + d_format.segment_start(segment));
            }
        }
    }

    void place(const radio::known_symbols& symbols, int antenna, gr_complex* uses) const
    {
        const float share = 1 / std::sqrt(d_format.tx);
        for (const auto& symbol : symbols)
            uses[symbol.position] = share * radio::sent_by(antenna, symbol);
    }

    const frame_format d_format;
    const uint32_t d_seed;
    uint64_t d_built = 0;
};

frame_builder::sptr frame_builder::make(const frame_format& format, int seed)
{
    return gnuradio::make_block_sptr<frame_builder_impl>(format, seed);
}

} // namespace gr::linklab
