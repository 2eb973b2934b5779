# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the false floor of a receiver that errs while it settles, anew in every chunk."""

from collections.abc import Iterable, Iterator

from ..linklab_python import error_counts
from .points import Curve

_FALSE_ALARM_RATE = 1e-4
_SHARE_THAT_MATTERS = 0.1


def settling_warnings(curves: Iterable[Curve]) -> Iterator[str]:
    for curve in curves:
        levels = [f"{point.ebn0_db:g}" for point in curve.points if _errs_early(point.counts)]
        if levels and not curve.link:
            yield (
                f"{curve.label}: at {', '.join(levels)} dB many errors come just after the "
                "flowgraph starts, which makes the BER too high; set the BER Sink's Skip Symbols "
                "to the time that the receiver takes to settle"
            )


def _errs_early(counts: error_counts) -> bool:
    if not counts.early_errors or counts.weighted:
        return False
    share, fair_share = counts.early_errors / counts.bit_errors, counts.early_bits / counts.bits
    if share < fair_share + _SHARE_THAT_MATTERS:
        return False
    from scipy.special import gammainc

    # Poisson's chance that so many of the independent errors come early.
    events = counts.independent_errors()
    return bool(gammainc(share * events, fair_share * events) < _FALSE_ALARM_RATE)
