// SPDX-License-Identifier: GPL-3.0-or-later
#include "antennas/pilots.h"
#include "ofdm/reference_row.h"
#include "tracking/tracker_block.h"
#include <gnuradio/linklab/ofdm_tracker.h>
#include <gnuradio/linklab/pilot_tracker.h>

namespace gr::linklab {

namespace {

template <typename Interface>
class tracker_impl : public Interface, public tracker_block
{
public:
    tracker_impl(const char* name,
                 const tracker_plan& plan,
                 double ebn0_db,
                 double bits_per_symbol)
        : block(name,
                ports(plan.gains.size()),
                ports_and_state(plan.gains.size(), plan.gains.size() * plan.frame.tx)),
          tracker_block(plan, ebn0_db, bits_per_symbol)
    {
    }

    void set_ebn0_db(double ebn0_db) override { d_noise.set_ebn0_db(ebn0_db); }
    double estimate_share() const override { return error_share(); }
};

bool checked_unbiased(const std::string& method)
{
    return checked_choice("method", method, { "lmmse", "ls" }) == 1;
}

} // namespace

pilot_tracker::sptr pilot_tracker::make(int tx,
                                        int rx,
                                        int pilots,
                                        int coherence,
                                        double doppler,
                                        const std::string& method,
                                        double ebn0_db,
                                        double bits_per_symbol,
                                        const std::vector<float>& branch_gains,
                                        bool whiten,
                                        double linewidth,
                                        bool continuous)
{
    checked_count("pilots + coherence", int64_t(pilots) + coherence, INT64_MIN, 65536);
    const pilot_plan sent(tx, pilots, coherence);
    const tracker_plan plan = { { sent.tx,
                                  sent.pilots,
                                  sent.data,
                                  checked_number("doppler", doppler, 0, 1),
                                  checked_number("linewidth", linewidth, 0, 1) },
                                { 1 },
                                1,
                                checked_gains(branch_gains, checked_antennas("rx", rx)),
                                checked_unbiased(method),
                                whiten,
                                continuous,
                                {} };
    return gnuradio::make_block_sptr<tracker_impl<pilot_tracker>>(
        "pilot_tracker", plan, ebn0_db, bits_per_symbol);
}

ofdm_tracker::sptr ofdm_tracker::make(const ofdm_layout& layout,
                                      int tx,
                                      int rx,
                                      int row_group,
                                      const std::vector<std::vector<gr_complex>>& modes,
                                      double doppler,
                                      const std::string& method,
                                      double ebn0_db,
                                      double bits_per_symbol,
                                      const std::vector<float>& branch_gains,
                                      bool whiten,
                                      double linewidth,
                                      bool continuous)
{
    require(size_t(layout.reference_rows()) >= checked_antennas("tx", tx),
            "the layout needs at least tx reference rows, to tell the transmit antennas "
            "apart");
    const double row_samples = layout.fft_size() + layout.prefix();
    const tracker_plan plan = { { size_t(tx),
                                  size_t(layout.reference_rows()),
                                  size_t(layout.rows()),
                                  checked_number("doppler", doppler, 0, 1) * row_samples,
                                  checked_number("linewidth", linewidth, 0, 1) *
                                      row_samples },
                                known_reference_row(layout),
                                checked_row_group(layout, row_group),
                                checked_gains(branch_gains, checked_antennas("rx", rx)),
                                checked_unbiased(method),
                                whiten,
                                continuous,
                                modes };
    return gnuradio::make_block_sptr<tracker_impl<ofdm_tracker>>(
        "ofdm_tracker", plan, ebn0_db, bits_per_symbol);
}

} // namespace gr::linklab
