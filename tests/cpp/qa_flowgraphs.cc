// SPDX-License-Identifier: GPL-3.0-or-later
// Whole links from C++. Between them they run every block, for the sanitizers to watch.
#include <boost/test/unit_test.hpp>
#include <gnuradio/linklab/alamouti_decoder.h>
#include <gnuradio/linklab/alamouti_encoder.h>
#include <gnuradio/linklab/autocorrelation_sink.h>
#include <gnuradio/linklab/awgn_channel.h>
#include <gnuradio/linklab/ber_sink.h>
#include <gnuradio/linklab/bfsk_demodulator.h>
#include <gnuradio/linklab/bfsk_modulator.h>
#include <gnuradio/linklab/clipping_channel.h>
#include <gnuradio/linklab/combiner.h>
#include <gnuradio/linklab/data_source.h>
#include <gnuradio/linklab/differential_decoder.h>
#include <gnuradio/linklab/differential_encoder.h>
#include <gnuradio/linklab/fixed_channel.h>
#include <gnuradio/linklab/importance_channel.h>
#include <gnuradio/linklab/mapper.h>
#include <gnuradio/linklab/matched_filter.h>
#include <gnuradio/linklab/mimo_detector.h>
#include <gnuradio/linklab/multipath_channel.h>
#include <gnuradio/linklab/ofdm_carrier_picker.h>
#include <gnuradio/linklab/ofdm_deframer.h>
#include <gnuradio/linklab/ofdm_equalizer.h>
#include <gnuradio/linklab/ofdm_estimator.h>
#include <gnuradio/linklab/ofdm_framer.h>
#include <gnuradio/linklab/phase_estimator.h>
#include <gnuradio/linklab/pilot_estimator.h>
#include <gnuradio/linklab/pilot_inserter.h>
#include <gnuradio/linklab/psd_sink.h>
#include <gnuradio/linklab/pulse_shaper.h>
#include <gnuradio/linklab/rayleigh_channel.h>
#include <gnuradio/linklab/rayleigh_state_source.h>
#include <gnuradio/linklab/slicer.h>
#include <gnuradio/linklab/spatial_multiplexer.h>
#include <gnuradio/linklab/svd_precoder.h>
#include <gnuradio/linklab/svd_receiver.h>
#include <gnuradio/top_block.h>

#include <numeric>

using namespace gr::linklab;

namespace {

constexpr int symbols = 30'011; // a prime, so every last frame is short

//! QPSK from a source to a BER sink, through what a test appends.
struct qpsk_link {
    //! Connects the first `ports` outputs of the last block to the same inputs of `next`.
    template <typename Block>
    Block append(Block next, int ports = 1)
    {
        for (int port = 0; port < ports; port++)
            graph->connect(last, port, next, port);
        last = next;
        return next;
    }

    void begin() { append(mapper::make(qpsk)); }

    //! Slices, and expects all symbols back with no error.
    void check_clean(int max_delay = -1)
    {
        const auto counts = run(append(slicer::make(qpsk)), max_delay);
        BOOST_CHECK_EQUAL(counts.symbols, symbols);
        BOOST_CHECK_EQUAL(counts.bit_errors, 0);
    }

    error_counts run(const gr::basic_block_sptr& decisions,
                     int max_delay = -1,
                     const gr::basic_block_sptr& weights = nullptr)
    {
        const auto sink = ber_sink::make(qpsk, 0, 0, 1, max_delay);
        graph->connect(data_source::make(bits, 1, symbols), 0, sink, 0);
        graph->connect(decisions, 0, sink, 1);
        if (weights)
            graph->connect(
                weights, weights->output_signature()->max_streams() - 1, sink, 2);
        graph->run(997);
        return sink->counts();
    }

    static constexpr float a = M_SQRT1_2;
    int bits = 2;
    const gr::digital::constellation_sptr qpsk =
        gr::digital::constellation_calcdist::make(
            { { -a, -a }, { a, -a }, { -a, a }, { a, a } }, {}, 4, 1);
    const gr::top_block_sptr graph = gr::make_top_block("link");
    gr::basic_block_sptr last = data_source::make(bits, 1, symbols);
};

void check_rate(const error_counts& counts, double expected)
{
    // Both bits of a symbol may share a fade, so only symbols count as independent.
    BOOST_CHECK_SMALL(counts.ber() - expected,
                      4.5 * std::sqrt(expected / counts.symbols));
}

} // namespace

BOOST_FIXTURE_TEST_SUITE(flowgraphs, qpsk_link)

BOOST_AUTO_TEST_CASE(shaped_pulses_in_noise)
{
    begin();
    const auto shaper = append(pulse_shaper::make(3, 0.5, 12));
    const auto spectrum = psd_sink::make(100, 1);
    const auto correlation = autocorrelation_sink::make(5, 1000, 3, 1);
    graph->connect(shaper, 0, spectrum, 0);
    graph->connect(shaper, 0, correlation, 0);
    append(awgn_channel::make(4, "ebn0", 2, 3, 1, 2));
    append(matched_filter::make(3, 0.5, 12));
    check_rate(run(append(slicer::make(qpsk))), 1.250082e-2);
    const auto density = spectrum->psd();
    BOOST_CHECK_CLOSE(
        std::accumulate(density.begin(), density.end(), 0.0) / 100, 1 / 3.0, 1);
    BOOST_CHECK_CLOSE(correlation->autocorrelation()[0].real(), 1 / 3.0, 1);
}

BOOST_AUTO_TEST_CASE(diversity_in_noise)
{
    begin();
    const auto channel = append(rayleigh_channel::make(1, 2, 1, {}, 2));
    append(awgn_channel::make(0, "ebn0", 2, 1, 2, 3), 2);
    graph->connect(channel, 2, append(combiner::make(2), 2), 2);
    check_rate(run(append(slicer::make(qpsk))), 5.805826e-2);
}

BOOST_AUTO_TEST_CASE(importance_sampling)
{
    begin();
    const auto channel =
        append(importance_channel::make(qpsk, 25, true, "mrc", 4, 1, {}, 2));
    append(combiner::make(4), 5);
    const auto counts = run(append(slicer::make(qpsk)), -1, channel);
    BOOST_CHECK_GT(counts.independent_errors(), 100);
    BOOST_CHECK_SMALL(counts.ber() / 1.352e-11 - 1,
                      4.5 / std::sqrt(counts.independent_errors()));
}

BOOST_AUTO_TEST_CASE(phase_recovery_and_alignment)
{
    begin();
    append(fixed_channel::make(1, 1, 1, { std::polar(1.0f, 2.0f) }));
    append(phase_estimator::make(qpsk, 1000));
    check_clean(50);
}

BOOST_AUTO_TEST_CASE(differential_steps)
{
    begin();
    append(differential_encoder::make(99, 1));
    append(rayleigh_channel::make(1, 1, 100, {}, 2));
    append(differential_decoder::make(99, 1));
    append(clipping_channel::make(1000, 6));
    check_clean();
}

BOOST_AUTO_TEST_CASE(bfsk_tones)
{
    last = data_source::make(bits = 1, 1, symbols);
    append(bfsk_modulator::make(7));
    const auto counts = run(append(bfsk_demodulator::make(7)));
    BOOST_CHECK(counts.symbols == symbols && counts.bit_errors == 0);
}

BOOST_AUTO_TEST_CASE(alamouti_with_pilots)
{
    begin();
    append(alamouti_encoder::make());
    append(pilot_inserter::make(2, 3, 10), 2);
    append(rayleigh_channel::make(2, 3, 13, {}, 2), 2);
    append(pilot_estimator::make(2, 3, 3, 10, "ls"), 3);
    append(alamouti_decoder::make(3, 10), 4);
    check_clean();
}

BOOST_AUTO_TEST_CASE(spatial_multiplexing)
{
    begin();
    append(spatial_multiplexer::make(5));
    append(rayleigh_channel::make(5, 8, 3, {}, 2), 5);
    append(mimo_detector::make(qpsk, 5, 8, "zf", 3), 9);
    check_clean();
}

BOOST_AUTO_TEST_CASE(precoding)
{
    begin();
    const auto precoder = append(svd_precoder::make(3, 4, "svd-repeat", 7));
    graph->connect(rayleigh_state_source::make(3, 4, 2), 0, precoder, 1);
    append(rayleigh_channel::make(3, 4, 7, {}, 2), 3);
    append(svd_receiver::make(3, 4, "svd-repeat", 7), 5);
    check_clean();
}

// The transforms are left out: a gain on every carrier stands for the channel.
BOOST_AUTO_TEST_CASE(ofdm_frames)
{
    const ofdm_layout layout(64, 50, 16, 5);
    begin();
    append(ofdm_framer::make(layout, false));
    append(ofdm_carrier_picker::make(layout));
    const auto channel = append(multipath_channel::make({ 1 }, 300, 2));
    const auto estimator = append(ofdm_estimator::make(layout));
    last = channel;
    graph->connect(estimator, 0, append(ofdm_equalizer::make(layout, qpsk)), 1);
    append(ofdm_deframer::make(layout, false));
    check_clean();
}

BOOST_AUTO_TEST_SUITE_END()
