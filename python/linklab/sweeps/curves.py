# SPDX-License-Identifier: GPL-3.0-or-later
"""From the points' tallies to labelled curves with their theory."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..linklab_python import error_counts
from ..links.link import Link
from .labels import flowgraph_labels, link_labels
from .link_simulation import LinkSimulation
from .plan import Plan
from .points import Curve, Point
from .results import SweepResult
from .tally import Tally

_FEW_ERRORS = 10


def sweep_result(plan: Plan, tallies: Sequence[Sequence[Tally]]) -> SweepResult:
    """Points that have counted nothing yet are left out."""
    settings = [simulation.settings() for simulation in plan.simulations]
    built_in = isinstance(plan.simulations[0], LinkSimulation)
    labels, title = (link_labels if built_in else flowgraph_labels)(settings)
    curves = []
    for simulation, label, own in zip(plan.simulations, labels, tallies, strict=True):
        link = simulation.link if isinstance(simulation, LinkSimulation) else None
        begun = [tally for tally in own if tally.seconds]
        sinks = simulation.sinks()
        for index, sink in enumerate(sinks):
            name = ", ".join(filter(None, [label, sink if len(sinks) > 1 or not label else ""]))
            described = simulation.settings() | ({} if link else {"sink": sink})
            points = _points(begun, index, link, plan.theory)
            curves.append(Curve(name, points if link else _with_bursts(points), link, described))
    return SweepResult(tuple(curves), plan.unit, title, plan.theory)


def _points(
    tallies: Sequence[Tally], sink: int, link: Link | None, beside: dict[str, Link]
) -> tuple[Point, ...]:
    levels_db = np.array([tally.ebn0_db for tally in tallies])
    theory = {
        name: rates
        for name in ("theory_ber", "theory_ser", "theory_fer")
        if link and tallies and (rates := getattr(link, name)(levels_db)) is not None
    }
    if len(beside) == 1 and tallies:
        (only,) = beside.values()
        theory["theory_ber"] = only.theory_ber(levels_db)
    points = []
    for index, tally in enumerate(tallies):
        counts, streams = tally.counts[sink], tally.stream_counts if sink == 0 else []
        coded = tally.coded_counts[sink]
        if not link and counts.bits and not counts.related():  # no lock is not a BER of 0.5
            counts, streams, coded = error_counts(), [], {}
        known: dict[str, Any] = {name: float(rates[index]) for name, rates in theory.items()}
        known |= {name: each for name, each in coded.items() if each.bits}
        points.append(
            Point(
                tally.ebn0_db,
                counts,
                tally.seconds,
                tuple(streams),
                complete=tally.complete,
                **known,
            )
        )
    return tuple(points)


def _with_bursts(points: tuple[Point, ...]) -> tuple[Point, ...]:
    """A point with few errors cannot show their bursts, so it expects those of its neighbour."""
    telling = [point for point in points if point.bit_errors >= _FEW_ERRORS]

    def widened(point: Point) -> Point:
        if not telling or point.bit_errors >= _FEW_ERRORS or not point.counts.batches:
            return point
        nearest = min(telling, key=lambda other: abs(other.ebn0_db - point.ebn0_db)).counts
        by_groups = nearest.group_square_sum / nearest.bit_errors
        burst_bits = nearest.bit_errors / nearest.independent_errors()
        if burst_bits < 1.5 * by_groups:
            return point
        counts = error_counts() + point.counts
        counts.burst_bits = max(counts.burst_bits, burst_bits)
        return replace(point, counts=counts)

    return tuple(map(widened, points))
