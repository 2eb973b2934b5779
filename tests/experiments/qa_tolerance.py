# SPDX-License-Identifier: GPL-3.0-or-later
"""The ranges pass a right link with any seed, and fail a wrong one."""

import math
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import linklab
from gnuradio.linklab.experiments import checks, tolerance
from gnuradio.linklab.experiments.catalogue import EXPERIMENTS
from gnuradio.linklab.experiments.lab import Lab
from gnuradio.linklab.sweeps.points import Curve, Point
from scipy import stats


def curve_of(errors, bits=1_000_000):
    counts = linklab.error_counts()
    counts.bits = counts.symbols = counts.groups = bits
    counts.bit_errors = counts.symbol_errors = errors
    counts.bit_error_sum = counts.symbol_error_sum = counts.group_square_sum = errors
    return Curve("made up", (Point(0.0, counts),))


@pytest.mark.parametrize("rate", [1e-12, 1e-7, 1e-4, 0.01, 0.4])
@pytest.mark.parametrize("trials", [50, 10_000, 10_000_000])
def test_a_binomial_count_leaves_its_range_less_than_once_in_1e8(rate, trials):
    low, high = (edge * trials for edge in tolerance.rate_range(rate, trials))
    count = stats.binom(trials, rate)
    assert count.cdf(math.ceil(low) - 1) + count.sf(math.floor(high)) < 1e-8


def test_the_range_is_about_six_standard_errors():
    low, high = tolerance.rate_range(0.01, 1e8)
    sigma = math.sqrt(0.01 * 0.99 / 1e8)
    assert [(0.01 - low) / sigma, (high - 0.01) / sigma] == pytest.approx([6.2, 6.2], abs=0.1)


@pytest.mark.parametrize("samples", [10, 400, 1_000_000])
def test_a_mean_power_leaves_its_range_as_seldom_but_not_far_less(samples):
    low, high = (edge * samples for edge in tolerance.power_range(samples))
    assert 1e-11 < stats.chi2.cdf(low, samples) + stats.chi2.sf(high, samples) < 1e-8


def test_no_errors_bound_the_true_rate_from_above():
    assert tolerance.confidence_range(0, 1e6) == pytest.approx((0, math.log(2e8) / 1e6), rel=1e-4)


@pytest.mark.parametrize(("errors", "passes"), [(10_300, True), (10_800, False), (0, False)])
def test_a_count_against_its_expectation(errors, passes):
    assert checks.follows(curve_of(errors), expected=[0.01]).passed is passes


def test_missing_theory_or_no_bits_never_pass():
    assert not checks.follows(curve_of(10_000)).passed
    assert not checks.follows(curve_of(0, bits=0), expected=[0.01]).passed


def test_comparing_two_curves():
    base, close, better = curve_of(10_000), curve_of(9_800), curve_of(8_000)
    assert checks.agree(close, base).passed
    assert not checks.agree(better, base).passed
    assert checks.beats(better, base, 0).passed
    assert not checks.beats(close, base, 0).passed
    assert not checks.beats(curve_of(0), curve_of(0), 0).passed


def test_a_gain_in_db():
    def base(ebn0_db):
        return 0.1 * 10 ** (-ebn0_db / 10)

    (point,) = curve_of(50_000).points
    assert checks.gain_is("", point, base, 3).measured == pytest.approx(3.0103, abs=1e-4)
    assert checks.gain_is("", point, base, 3).passed
    assert not checks.gain_is("", point, base, 3.3).passed


class MiscalibratedLab(Lab):
    """Its channels are 0.2 dB noisier than they say."""

    def sweep(self, links, bits, ebn0_db):
        from gnuradio.linklab.sweeps.levels import parse_levels

        levels_db = np.array(parse_levels("", ebn0_db))
        curves = super().sweep(links, bits / 4, ebn0_db=levels_db - 0.2)
        return [
            replace(
                curve,
                points=tuple(
                    replace(point, ebn0_db=level, theory_ber=curve.link.theory_ber(level))
                    for point, level in zip(curve.points, levels_db, strict=True)
                ),
            )
            for curve in curves
        ]


@pytest.mark.parametrize("name", ["gray-vs-natural", "awgn-vs-rayleigh", "alamouti"])
def test_a_link_that_is_a_fifth_of_a_db_off_misses(name):
    lab = MiscalibratedLab(np.random.default_rng(1), jobs=1)
    EXPERIMENTS[name].measure(lab)
    assert [check.what for check in lab.checks if "follows" in check.what and check.passed] == []
