# SPDX-License-Identifier: GPL-3.0-or-later
"""Importance sampling: deep values, agreement with plain Monte Carlo, and honesty."""

import cmath
import math
import statistics
from dataclasses import replace
from functools import partial

import pytest
from gnuradio import blocks, gr, linklab
from gnuradio.linklab import Link
from gnuradio.linklab.sweeps.link_simulation import LinkSimulation
from links.agreement import SIGMAS, assert_agrees, assert_rate, change_per_step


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
    # It stops at 10,000 independent errors, which is a standard error of 1%.
    assert point.ber == pytest.approx(expected, rel=SIGMAS * 0.01)
    assert_agrees(replace(link, importance=True), ebn0_db, expected)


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
    link = Link(**settings)
    plain = [LinkSimulation(link).run(ebn0_db, seed, 600_000).counts[0].ber() for seed in range(24)]
    ber = statistics.mean(plain)
    relative_error = statistics.stdev(plain) / math.sqrt(len(plain)) / ber
    assert_agrees(replace(link, importance=True), ebn0_db, ber, relative_error)


def _weighted_ber(ebn0_db, make_receiver, seed, bits, **channel_settings):
    points, graph = linklab.constellation("qpsk"), gr.top_block()
    rx = channel_settings.get("rx", 1)
    source = linklab.data_source(2, seed=seed, symbols=bits // 2)
    channel = linklab.importance_channel(points, ebn0_db, seed=seed, **channel_settings)
    first, *rest = make_receiver()
    sink = linklab.ber_sink(points)
    graph.connect(source, linklab.mapper(points), channel)
    for port in range(rx + 1):
        graph.connect((channel, port), (first, port))
    graph.connect(first, *rest, linklab.slicer(points), (sink, 1))
    graph.connect(source, (sink, 0))
    graph.connect((channel, rx + 1), (sink, 2))
    graph.run()
    return sink.counts().ber()


def test_a_receiver_with_a_phase_error_gets_its_own_error_rate():
    turn_rad, root_ebn0 = 0.1, 10 ** (14 / 20)
    run = partial(
        _weighted_ber,
        14,
        lambda: [linklab.combiner(1), blocks.multiply_const_cc(cmath.exp(1j * turn_rad))],
    )
    margins = [math.cos(turn_rad) + sign * math.sin(turn_rad) for sign in (1, -1)]
    expected = sum(math.erfc(root_ebn0 * margin) / 4 for margin in margins)
    assert_rate(run, expected, change_per_step(expected))
    assert expected > 50 * 6.810e-13


def test_selection_behind_a_bias_meant_for_mrc_gets_the_rate_of_selection():
    run = partial(_weighted_ber, 25, lambda: [linklab.combiner(2, "sc")], fading=True, rx=2)
    g = 10**2.5
    expected = 0.5 - math.sqrt(g / (1 + g)) + math.sqrt(g / (2 + g)) / 2
    assert_rate(run, expected, change_per_step(expected))
