// SPDX-License-Identifier: GPL-3.0-or-later
#include "antennas/state_block.h"
#include "kernels/detectors.h"
#include "support/arguments.h"
#include "support/geometry.h"
#include <atomic>
#include <gnuradio/linklab/mimo_detector.h>

namespace gr::linklab {

class mimo_detector_impl : public mimo_detector, public state_block
{
public:
    enum class detection { zero_forcing, lmmse, maximum_likelihood };

    mimo_detector_impl(const point_list& points,
                       size_t tx,
                       size_t rx,
                       detection method,
                       size_t coherence,
                       double ebn0_db)
        : block("mimo_detector", ports_and_state(rx, rx * tx), ports()),
          state_block(coherence, 1, tx),
          d_points(points),
          d_tx(tx),
          d_rx(rx),
          d_method(method),
          d_streams(tx, tile_steps())
    {
        require(method != detection::zero_forcing || rx >= tx,
                "zero forcing cannot null more streams than it has receive antennas: "
                "use rx >= tx, or lmmse or ml");
        require(method != detection::maximum_likelihood ||
                    bits_per_label(points) * tx <= 16,
                "the ML search is limited to 65,536 candidates: "
                "use fewer antennas, a smaller constellation, or lmmse");
        set_ebn0_db(ebn0_db);
    }

    void set_ebn0_db(double ebn0_db) override
    {
        d_noise_variance = noise_variance_at(checked_level_db("ebn0_db", ebn0_db),
                                             bits_per_label(d_points) * d_tx);
    }

private:
    void process(kernels::const_planes state,
                 kernels::const_planes in,
                 size_t first,
                 size_t steps,
                 gr_vector_void_star& out) override
    {
        const auto streams = d_streams.planes();
        if (d_method == detection::maximum_likelihood) {
            kernels::detect_ml(
                state, d_tx, d_rx, in, d_points.data(), d_points.size(), steps, streams);
        } else {
            const float variance =
                d_method == detection::lmmse ? d_noise_variance.load() : 0;
            kernels::detect_linear(state, d_tx, d_rx, in, variance, steps, streams);
        }
        kernels::interleave(
            streams, d_tx, steps, static_cast<gr_complex*>(out[0]) + first * d_tx);
    }

    const point_list d_points;
    const size_t d_tx, d_rx;
    const detection d_method;
    std::atomic<float> d_noise_variance;
    plane_buffer d_streams;
};

mimo_detector::sptr mimo_detector::make(digital::constellation_sptr constellation,
                                        int tx,
                                        int rx,
                                        const std::string& method,
                                        int coherence,
                                        double ebn0_db)
{
    return gnuradio::make_block_sptr<mimo_detector_impl>(
        checked_points(constellation),
        checked_antennas("tx", tx),
        checked_antennas("rx", rx),
        static_cast<mimo_detector_impl::detection>(
            checked_choice("method", method, { "zf", "lmmse", "ml" })),
        checked_count("coherence", coherence, 1),
        ebn0_db);
}

} // namespace gr::linklab
