# SPDX-License-Identifier: GPL-3.0-or-later
"""From the points' tallies to labelled curves with their theory."""

from collections.abc import Sequence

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
    theory = [link.theory_ber(levels_db), link.theory_ser(levels_db)] if link and tallies else []
    points = []
    for index, tally in enumerate(tallies):
        counts, streams = tally.counts[sink], tally.stream_counts if sink == 0 else []
        if not link and not counts.related():  # no lock, which is not a BER of 0.5
            counts, streams = error_counts(), []
        exact = [None if rates is None else float(rates[index]) for rates in theory or [None] * 2]
        points.append(
            Point(
                tally.ebn0_db,
                counts,
                tally.seconds,
                tuple(streams),
                theory_ber=exact[0],
                theory_ser=exact[1],
                complete=tally.complete,
            )
        )
    return tuple(points)
