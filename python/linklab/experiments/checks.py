# SPDX-License-Identifier: GPL-3.0-or-later
"""A measurement beside its expectation, and the ways to compare error rates."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..sweeps.points import Curve, Point, levels_db
from .tolerance import SIGMAS, confidence_range, independent_trials, rate_range


@dataclass(frozen=True)
class Check:
    """It passes if the measurement lies from `low` to `high`, which NaN never does."""

    what: str
    measured: float
    expected: float | None  # None where only a bound is expected
    low: float = -math.inf
    high: float = math.inf
    form: str = "{:.3e}"  # of all four numbers

    @property
    def passed(self) -> bool:
        return bool(self.low <= self.measured <= self.high)

    @property
    def strain(self) -> float:
        """How much of its tolerance the measurement takes up."""
        if not self.passed:
            return math.inf
        if self.expected is None or self.measured == self.expected:
            return 0
        if self.low == 0 and self.measured < self.expected:
            return 0  # so few errors are expected that even none would do
        edge = self.high if self.measured > self.expected else self.low
        return (self.measured - self.expected) / (edge - self.expected)

    def as_text(self) -> dict[str, str]:
        low, high, measured = map(self._text, (self.low, self.high, self.measured))
        if self.low == -math.inf:
            allowed = f"at most {high}"
        elif self.high == math.inf:
            allowed = f"at least {low}"
        else:
            allowed = low if low == high else f"{low} to {high}"
        bound = "less" if self.low == -math.inf else "more"
        expected = bound if self.expected is None else self._text(self.expected)
        return {"what": self.what, "measured": measured, "expected": expected, "allowed": allowed}

    def _text(self, value: float) -> str:
        if value == 0 and self.form == Check.form:
            return "0"
        text = self.form.format(value)
        return self.form.format(0) if text == self.form.format(-0.0) else text


def near(what: str, measured: float, expected: float, tolerance: float, form: str) -> Check:
    return Check(what, measured, expected, expected - tolerance, expected + tolerance, form)


def worst(what: str, checks: Iterable[Check]) -> Check:
    """One line for many comparisons, each named by its place: the one that strays furthest."""
    checks = list(checks)
    furthest = max(checks, key=lambda check: check.strain)
    among = f"{len(checks)} points; furthest: " if len(checks) > 1 else ""
    return replace(furthest, what=f"{what} ({among}{furthest.what})")


def point_at(curve: Curve, level_db: float, unit: str = "ebn0") -> Point:
    (index,) = np.flatnonzero(np.isclose(levels_db(curve, unit), level_db))
    return curve.points[index]


def ber_is(what: str, point: Point, expected: float, slack: float = 0) -> Check:
    """`slack` is the share by which the expected value itself may be off."""
    trials = independent_trials(point.counts)
    if not trials or math.isnan(expected):
        return Check(what, point.ber, expected, math.nan, math.nan)
    low, _ = rate_range(expected * (1 - slack), trials)
    _, high = rate_range(expected * (1 + slack), trials)
    return Check(what, point.ber, expected, low, high)


def ber_is_reference(what: str, point: Point, expected: float, relative_error: float) -> Check:
    """Against an independent simulation, which has a standard error of its own."""
    return ber_is(what, point, expected, SIGMAS * relative_error)


def follows(
    curve: Curve, what: str = "exact theory", expected: Sequence[float] | np.ndarray | None = None
) -> Check:
    """Every point against its exact BER, or against `expected`."""
    rates = curve.column("theory_ber") if expected is None else expected
    return worst(
        f"{curve.label}: BER follows {what}",
        (ber_is(_place(p), p, rate) for p, rate in zip(curve.points, rates, strict=True)),
    )


def ser_follows(curve: Curve, what: str, expected: Sequence[float] | np.ndarray) -> Check:
    """For links whose symbols err independently."""
    return worst(
        f"{curve.label}: SER follows {what}",
        (
            Check(_place(point), point.ser, rate, *rate_range(rate, point.counts.symbols))
            for point, rate in zip(curve.points, expected, strict=True)
        ),
    )


def agree(curve: Curve, other: Curve, from_db: float = -math.inf, rate: str = "ber") -> Check:
    """At every level, one true rate can explain both measurements."""

    def trials(point: Point) -> float:
        return independent_trials(point.counts) if rate == "ber" else point.counts.symbols

    def compare(point: Point, partner: Point) -> Check:
        least, most = confidence_range(getattr(partner, rate), trials(partner))
        low, high = rate_range(least, trials(point))[0], rate_range(most, trials(point))[1]
        return Check(_place(point), getattr(point, rate), getattr(partner, rate), low, high)

    since = f" from {from_db:g} dB up" if math.isfinite(from_db) else ""
    pairs = zip(curve.points, other.points, strict=True)
    return worst(
        f"{curve.label}: {rate.upper()} equals that of {other.label}{since}",
        (compare(point, partner) for point, partner in pairs if point.ebn0_db >= from_db),
    )


def beats(curve: Curve, other: Curve, level_db: float, unit: str = "ebn0") -> Check:
    """The BER is lower than the other's, by more than chance explains."""
    point, partner = point_at(curve, level_db, unit), point_at(other, level_db, unit)
    least, _ = confidence_range(partner.ber, independent_trials(partner.counts))
    high, _ = rate_range(least, independent_trials(point.counts))
    what = f"{curve.label}: BER at {level_db:g} dB is below the {partner.ber:.3e} of {other.label}"
    return Check(what, point.ber, None, high=high if high else -1)


def gain_is(what: str, point: Point, base: Callable[[float], float], expected_db: float) -> Check:
    """How much more Eb/N0 the falling curve `base` needs for the point's BER."""
    from scipy.optimize import brentq

    def gain_db(ber: float) -> float:
        def excess(step_db: float) -> float:
            return base(point.ebn0_db + step_db) - ber

        return brentq(excess, -30, 30) if excess(-30) > 0 > excess(30) else math.nan

    ber = ber_is(what, point, base(point.ebn0_db + expected_db))
    return Check(
        what, gain_db(ber.measured), expected_db, gain_db(ber.high), gain_db(ber.low), "{:.2f} dB"
    )


def _place(point: Point) -> str:
    return f"Eb/N0 {round(point.ebn0_db, 2):g} dB"
