# SPDX-License-Identifier: GPL-3.0-or-later
"""Importance sampling: deep values, agreement with plain Monte Carlo, and honesty."""

import cmath
import math

import pytest
from gnuradio import blocks, gr, linklab
from gnuradio.linklab import Link
from gnuradio.linklab.sweeps.points import Point
from links.agreement import assert_agrees, measure, standard_error


@pytest.mark.parametrize(
    ("link", "ebn0_db", "expected"),
    [
        (Link(), 14, 6.810e-13),
        (Link(mod="16qam"), 18, 4.522e-13),
        (Link(channel="rayleigh", rx=4), 25, 1.352e-11),
        (Link(channel="rayleigh", rx=2, scheme="alamouti"), 25, 2.138e-10),
    ],
)
def test_deep_points_with_the_default_stopping_rule(link, ebn0_db, expected):
    point = linklab.sweep(link, ebn0_db, importance=True)[0].points[0]
    assert_agrees(point, expected)
    assert standard_error(point.counts) <= 0.01 * point.ber


@pytest.mark.parametrize(
    ("settings", "ebn0_db"),
    [
        ({"mod": "8psk"}, 8),
        ({"mod": "bfsk", "rx": 2, "branch_gains": (1, 0.3)}, 7),
        ({"mod": "16qam", "channel": "rayleigh", "rx": 3, "scheme": "egc"}, 6),
        ({"mod": "4pam", "channel": "rayleigh", "rx": 4, "scheme": "sc", "coherence": 5}, 8),
        ({"mod": "64qam", "channel": "rayleigh", "branch_gains": (1, 0.2, 0)}, 15),
        ({"mod": "qpsk", "scheme": "alamouti", "rx": 2}, 3),
        ({"mod": "16qam", "scheme": "alamouti", "channel": "rayleigh", "coherence": 4}, 14),
    ],
    ids=str,
)
def test_agrees_with_plain_monte_carlo(settings, ebn0_db):
    plain = measure(Link(**settings), 8e6, ebn0_db=ebn0_db)
    weighted = measure(Link(**settings, importance=True), 1e6, ebn0_db=ebn0_db)
    assert_agrees(weighted, plain.ber, standard_error(plain.counts))


def _weighted_ber(ebn0_db, make_receiver, **channel_settings):
    points, graph = linklab.constellation("qpsk"), gr.top_block()
    rx = channel_settings.get("rx", 1)
    source = linklab.data_source(2, seed=1, symbols=2_000_000)
    channel = linklab.importance_channel(points, ebn0_db, seed=1, **channel_settings)
    first, *rest = make_receiver()
    sink = linklab.ber_sink(points)
    graph.connect(source, linklab.mapper(points), channel)
    for port in range(rx + 1):
        graph.connect((channel, port), (first, port))
    graph.connect(first, *rest, linklab.slicer(points), (sink, 1))
    graph.connect(source, (sink, 0))
    graph.connect((channel, rx + 1), (sink, 2))
    graph.run()
    return Point(ebn0_db, sink.counts())


def test_a_receiver_with_a_phase_error_gets_its_own_error_rate():
    turn_rad, root_ebn0 = 0.1, 10 ** (14 / 20)
    point = _weighted_ber(
        14, lambda: [linklab.combiner(1), blocks.multiply_const_cc(cmath.exp(1j * turn_rad))]
    )
    margins = [math.cos(turn_rad) + sign * math.sin(turn_rad) for sign in (1, -1)]
    assert_agrees(point, sum(math.erfc(root_ebn0 * margin) / 4 for margin in margins))
    assert point.ber > 50 * 6.810e-13


def test_selection_behind_a_bias_meant_for_mrc_gets_the_rate_of_selection():
    point = _weighted_ber(25, lambda: [linklab.combiner(2, "sc")], fading=True, rx=2)
    g = 10**2.5
    assert_agrees(point, 0.5 - math.sqrt(g / (1 + g)) + math.sqrt(g / (2 + g)) / 2)
