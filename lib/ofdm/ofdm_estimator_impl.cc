// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/elementwise.h"
#include "ofdm/reference_row.h"
#include "support/frame_block.h"
#include <gnuradio/linklab/ofdm_estimator.h>

namespace gr::linklab {

class ofdm_estimator_impl : public ofdm_estimator, public frame_block
{
public:
    explicit ofdm_estimator_impl(const ofdm_layout& layout)
        : block("ofdm_estimator", ports(), ports_and_state(0, layout.carriers())),
          frame_block({ frame_carriers(layout) }, { 1 }),
          d_frame_carriers(frame_carriers(layout)),
          d_known_row(known_reference_row(layout))
    {
        reserve_vector_buffer(0);
    }

private:
    void process(size_t frames, inputs in, outputs out) override
    {
        for (size_t frame = 0; frame < frames; frame++)
            kernels::multiply_conjugate(
                static_cast<const gr_complex*>(in[0]) + frame * d_frame_carriers,
                d_known_row.data(),
                d_known_row.size(),
                static_cast<gr_complex*>(out[0]) + frame * d_known_row.size());
    }

    const size_t d_frame_carriers;
    const std::vector<gr_complex> d_known_row;
};

ofdm_estimator::sptr ofdm_estimator::make(const ofdm_layout& layout)
{
    return gnuradio::make_block_sptr<ofdm_estimator_impl>(checked_plain(layout));
}

} // namespace gr::linklab
