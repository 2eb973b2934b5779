// SPDX-License-Identifier: GPL-3.0-or-later
#include "antennas/pilots.h"
#include "support/frame_block.h"
#include <gnuradio/linklab/pilot_inserter.h>

namespace gr::linklab {

class pilot_inserter_impl : public pilot_inserter, public frame_block
{
public:
    explicit pilot_inserter_impl(const pilot_plan& plan)
        : block("pilot_inserter", ports(plan.tx), ports(plan.tx)),
          frame_block(std::vector<size_t>(plan.tx, plan.data),
                      std::vector<size_t>(plan.tx, plan.uses())),
          d_plan(plan)
    {
        route_tags(0, { { plan.data }, { plan.data, plan.pilots } });
    }

private:
    void process(size_t frames, inputs in, outputs out) override
    {
        for (size_t antenna = 0; antenna < d_plan.tx; antenna++) {
            const auto* data = static_cast<const gr_complex*>(in[antenna]);
            auto* next = static_cast<gr_complex*>(out[antenna]);
            for (size_t frame = 0; frame < frames; frame++) {
                next = std::copy_n(d_plan.row(antenna), d_plan.pilots, next);
                next = std::copy_n(data + frame * d_plan.data, d_plan.data, next);
            }
        }
    }

    size_t short_output(size_t, size_t items) const override
    {
        return d_plan.pilots + items;
    }

    const pilot_plan d_plan;
};

pilot_inserter::sptr pilot_inserter::make(int tx, int pilots, int coherence)
{
    return gnuradio::make_block_sptr<pilot_inserter_impl>(
        pilot_plan(tx, pilots, coherence));
}

} // namespace gr::linklab
