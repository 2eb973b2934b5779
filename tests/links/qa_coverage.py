# SPDX-License-Identifier: GPL-3.0-or-later
"""The 95% interval holds the true value in at least 90% of 200 seeds."""

import math

import pytest
from gnuradio.linklab import Link, sweep
from gnuradio.linklab.sweeps.link_simulation import LinkSimulation
from gnuradio.linklab.sweeps.tally import StoppingRule, Tally

SEEDS = 200


def awgn(ebn0_db):
    return math.erfc(10 ** (ebn0_db / 20)) / 2


def rayleigh(ebn0_db):
    return (1 - (1 + 10 ** (-ebn0_db / 10)) ** -0.5) / 2


SLOW_FADES = Link(channel="rayleigh", coherence=500)
CLIPPED = Link(waveform="ofdm-real", mod="dqpsk", clip_db=9)


@pytest.mark.parametrize(
    ("link", "ebn0_db", "min_errors", "max_bits", "truth"),
    [
        (Link(), 8, 100, 10**8, awgn(8)),
        (Link(), 8, 100, 20_000, awgn(8)),
        (SLOW_FADES, 10, 100, 10**8, rayleigh(10)),
        (SLOW_FADES, 10, 0, 30_000, rayleigh(10)),
        (SLOW_FADES, 30, 100, 200_000, rayleigh(30)),
        (Link(importance=True), 14, 0, 100_000, awgn(14)),
        (Link(importance=True, channel="rayleigh", rx=4), 25, 0, 20_000, 1.352e-11),
        (Link(waveform="ofdm", channel="rayleigh"), 10, 0, 100_000, rayleigh(10)),
        (Link(waveform="ofdm", channel="rayleigh"), 35, 0, 100_000, rayleigh(35)),
        (Link(waveform="ofdm", channel="rayleigh", taps=2), 25, 0, 100_000, rayleigh(25)),
        (Link(phase_offset=0.5, phase_window=10_000), 6, 0, 100_000, awgn(6)),
        (CLIPPED, 20 - CLIPPED.offset_db("snr"), 0, 100_000, 1.3613e-4),  # from reference_ber.csv
    ],
    ids=[
        "awgn",
        "few errors",
        "slow fades",
        "30 fades",
        "rare fades",
        "weighted",
        "weighted fades",
        "multipath",
        "rare notches",
        "wide notches",
        "phase windows",
        "clipping",
    ],
)
def test_coverage(link, ebn0_db, min_errors, max_bits, truth):
    covered, widths = 0, []
    for seed in range(SEEDS):
        tally = Tally(LinkSimulation(link), ebn0_db, seed, StoppingRule(min_errors, max_bits))
        while not tally.complete:
            chunk = tally.next_chunk()
            tally.receive(chunk, chunk.run())
        low, high = tally.counts[0].interval()
        covered += low <= truth <= high
        widths.append((high - low) / truth)
    print(f"{covered} of {SEEDS}")
    assert covered >= 0.9 * SEEDS
    if max_bits == 10**8:
        # A hundred independent errors give 20% either way; a wider interval would cover too.
        assert sorted(widths)[SEEDS // 2] < 0.45


def test_a_point_that_stops_on_errors_has_a_narrow_interval_in_long_groups():
    (point,) = sweep(Link(mod="16qam", phase_window=1000), 11).curves[0].points
    low, high = point.counts.interval()
    assert point.bits < 10**8
    assert 0.7 * point.ber < low < high < 1.4 * point.ber
