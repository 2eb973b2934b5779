# SPDX-License-Identifier: GPL-3.0-or-later
"""From the points' tallies to labelled curves with their theory."""

from collections.abc import Sequence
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
            curves.append(Curve(name, _points(begun, index, link), link, described))
    return SweepResult(tuple(curves), plan.unit, title)


def _points(tallies: Sequence[Tally], sink: int, link: Link | None) -> tuple[Point, ...]:
    levels_db = np.array([tally.ebn0_db for tally in tallies])
    theory = {
        name: rates
        for name in ("theory_ber", "theory_ser", "theory_fer")
        if link and tallies and (rates := getattr(link, name)(levels_db)) is not None
    }
    points = []
    for index, tally in enumerate(tallies):
        counts, streams = tally.counts[sink], tally.stream_counts if sink == 0 else []
        if not link and not counts.related():  # no lock, which is not a BER of 0.5
            counts, streams = error_counts(), []
        known: dict[str, Any] = {name: float(rates[index]) for name, rates in theory.items()}
        known |= {name: each for name, each in tally.coded_counts[sink].items() if each.bits}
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
