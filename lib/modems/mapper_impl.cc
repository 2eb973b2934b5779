// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/symbols.h"
#include "modems/real_points.h"
#include "support/geometry.h"
#include "support/stream_block.h"
#include <gnuradio/linklab/mapper.h>

namespace gr::linklab {

template <typename Sample>
class mapper_impl : public mapper
{
public:
    explicit mapper_impl(const point_list& points)
        : sync_block("mapper", ports<uint8_t>(), ports<Sample>()), d_points(points)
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
                            static_cast<Sample*>(output_items[0]));
        return noutput_items;
    }

private:
    const point_list d_points;
};

mapper::sptr mapper::make(digital::constellation_sptr constellation, bool real_samples)
{
    const auto points = checked_points(constellation, real_samples);
    if (real_samples)
        return gnuradio::make_block_sptr<mapper_impl<float>>(points);
    return gnuradio::make_block_sptr<mapper_impl<gr_complex>>(points);
}

} // namespace gr::linklab
