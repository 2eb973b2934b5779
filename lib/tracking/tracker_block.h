// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/demapping.h"
#include "support/stream_block.h"
#include "tracking/time_filter.h"
#include <deque>

namespace gr::linklab {

struct tracker_plan {
    pilot_frame frame;
    std::vector<gr_complex> known_row; //!< what the pilots multiply: an entry per carrier
    size_t row_group;                  //!< rows whose uses of a carrier leave together
    std::vector<float> gains;          //!< of each receive antenna
    bool unbiased, whiten, continuous;
    std::vector<std::vector<gr_complex>> modes; //!< across the carriers; or none
};

/*!
 * Takes the pilots out of frames, and gives a channel estimate for every use of data.
 *
 * Each frame's pilots give a sounding of each gain, which is smoothed across the
 * carriers. A frame then waits for the soundings of the next frames, or for the stream's
 * end.
 */
class tracker_block : public stream_block
{
public:
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    tracker_block(const tracker_plan& plan, double ebn0_db, double bits_per_symbol);

    void start_again() override;

    //! The mean share of one antenna's error in the noise, far from the stream's ends.
    double error_share() const;

    noise_level d_noise;

private:
    struct frame {
        std::vector<gr_complex> samples;  // antenna by antenna
        std::vector<gr_complex> sounding; // entry by entry, a gain per carrier
        size_t items = 0;
    };

    //! One receive antenna's filter for the frame under way, with the whitening in it.
    struct row_filter {
        std::vector<gr_complex> weights; // in the order of the design
        std::vector<gr_complex> scales;  // by row
    };

    bool has_frame_to_send() const;
    bool input_has_ended();
    size_t gather(kernels::const_planes in, size_t available);
    void sound(frame& received);
    void smooth(size_t antenna, gr_complex* gains);
    double mode_gain(size_t antenna, size_t mode) const;
    double sounding_noise(size_t antenna) const;
    time_filter::design design_for(size_t antenna, size_t before, size_t after) const;
    void prepare_filters();
    const gr_complex* sounding_for(size_t entry, size_t index) const;
    size_t send(size_t room, size_t offset, gr_vector_void_star& out);
    void send_carriers(size_t count, gr_complex* const* data, gr_complex* state);
    void send_uses(size_t count, gr_complex* const* data, gr_complex* state);

    const tracker_plan d_plan;
    const size_t d_rx, d_entries, d_width, d_frame_items, d_reach;
    const time_filter d_time_filter;
    std::vector<const gr_complex*> d_modes;
    std::vector<double> d_mode_powers;
    std::vector<gr_complex> d_despreading; // by sender, then by pilot row
    std::vector<const gr_complex*> d_pilot_rows;
    plane_buffer d_tile;

    frame d_gathering, d_spare;
    std::deque<frame>
        d_frames; // those before the one under way, that one, and those after
    size_t d_current = 0, d_items_sent = 0;
    bool d_ended = false;

    std::vector<row_filter> d_filters;
    size_t d_soundings = 0; // that those filters take for a gain
    std::tuple<size_t, size_t, double> d_filters_are_for = { 0,
                                                             0,
                                                             -1 }; // before, after, N0
};

} // namespace gr::linklab
