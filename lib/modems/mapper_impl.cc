// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/symbols.h"
#include "support/arguments.h"
#include "support/geometry.h"
#include "support/stream_block.h"
#include <gnuradio/linklab/mapper.h>

namespace gr::linklab {

class mapper_impl : public mapper
{
public:
    explicit mapper_impl(const point_list& points)
        : sync_block("mapper", ports<uint8_t>(), ports()), d_points(points)
    {
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        kernels::map_labels(static_cast<const uint8_t*>(input_items[0]),
                            noutput_items,
                            d_points.data(),
                            d_points.size(),
                            static_cast<gr_complex*>(output_items[0]));
        return noutput_items;
    }

private:
    const point_list d_points;
};

mapper::sptr mapper::make(digital::constellation_sptr constellation)
{
    return gnuradio::make_block_sptr<mapper_impl>(checked_points(constellation));
}

} // namespace gr::linklab
