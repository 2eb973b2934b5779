# SPDX-License-Identifier: GPL-3.0-or-later
"""Every BER example, swept as a user's flowgraph, agrees with its built-in link."""

import pickle

import pytest
from example_values import EXPECTED, TWO_BY_TWO, assert_agrees
from gnuradio.linklab import Link
from gnuradio.linklab.companion.examples import example_for
from gnuradio.linklab.companion.flowgraph import load_flowgraph
from gnuradio.linklab.sweeps.link_simulation import LinkSimulation

# Not the level that the examples are saved with, so that it has to reach the channel.
EBN0_DB = 3.5
MORE_BITS = {"slow-fading": 2**21, "ofdm-fading": 2**21}


def measure(name, ebn0_db=EBN0_DB, **settings):
    flowgraph = pickle.loads(pickle.dumps(load_flowgraph(example_for(name).path, settings)))
    bits = MORE_BITS.get(name, 2**20)
    measurement = flowgraph.run(ebn0_db, 1, bits)
    assert measurement.warnings == ()
    assert all(bits <= counts.bits < bits + 8 for counts in measurement.counts)
    return dict(zip(flowgraph.sinks(), measurement.counts, strict=True))


@pytest.mark.parametrize("name", EXPECTED)
def test_it_agrees(name):
    ebn0_db = {"synchronisers": 6, "coding-gain": 2, "coding-fading": 0}.get(name, EBN0_DB)
    measured = measure(name, ebn0_db)
    assert set(measured) == set(EXPECTED[name])
    for sink, counts in measured.items():
        assert_agrees(counts, EXPECTED[name][sink], ebn0_db)


@pytest.mark.parametrize(
    ("name", "settings", "link"),
    [
        ("constellations", {"mod": "16-QAM"}, {"mod": "16qam"}),
        ("ber-rolloff", {"rolloff": "0"}, {"sps": 4, "rolloff": 0, "span": 12}),
        ("svd", {"method": "svd-repeat"}, {**TWO_BY_TWO, "scheme": "svd-repeat"}),
        ("svd", {"method": "beamform"}, {**TWO_BY_TWO, "scheme": "beamform"}),
        ("pilots", {"pilot_count": "4"}, {**TWO_BY_TWO, "pilots": 4, "coherence": 100}),
        (
            "ofdm-clipping",
            {"clip_db": "9"},
            {"waveform": "ofdm-real", "mod": "dqpsk", "clip_db": 9},
        ),
    ],
)
def test_settings_reach_the_blocks(name, settings, link):
    assert_agrees(measure(name, 7, **settings)["ber"], link, 7)


def test_only_a_fading_link_allows_for_a_bad_frame_to_come():
    measured = load_flowgraph(example_for("ofdm-fading").path, {}).run(6, 1, 300_000).counts
    (awgn_low, awgn_high), (fading_low, fading_high) = (c.interval() for c in measured[:2])
    binomial_width = 2 * 1.96 * measured[0].bit_errors ** 0.5 / measured[0].bits
    assert awgn_high - awgn_low < 2 * binomial_width
    assert fading_high - fading_low > 10 * binomial_width


def test_importance_sampling_reaches_below_1e_12():
    assert measure("deep-ber", 14)["ber"].ber() == pytest.approx(6.810e-13, rel=0.05)


def test_importance_sampling_starts_with_as_many_bits_as_the_built_in_link():
    built_in = LinkSimulation(Link(importance=True)).chunking()
    swept = load_flowgraph(example_for("deep-ber").path, {}).chunking()
    assert swept.first_bits >= built_in.first_bits


def test_streams_are_counted_apart():
    strong, weak = load_flowgraph(example_for("svd").path, {}).run(3, 1, 100_000).stream_counts
    assert strong.bits == weak.bits == 50_000
    assert strong.interval()[1] < weak.interval()[0]
