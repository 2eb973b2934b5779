# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sweep is asked to measure, and its form in run.json."""

from dataclasses import dataclass, field
from typing import Any

from ..links.link import Link
from ..support.records import record_header
from .simulation import Simulation
from .tally import StoppingRule


@dataclass(frozen=True)
class Plan:
    simulations: tuple[Simulation, ...]
    ebn0_db: tuple[tuple[float, ...], ...]  # the levels of each simulation
    unit: str  # in which the levels were given
    rule: StoppingRule
    seed: int
    # To draw beside a flowgraph's curves, by label. It changes no count, and is not saved.
    theory: dict[str, Link] = field(default_factory=dict)

    def description(self) -> dict[str, Any]:
        return {
            **record_header("sweep"),
            "seed": self.seed,
            "min_errors": self.rule.min_errors,
            "max_bits": self.rule.max_bits,
            "unit": self.unit,
            "links": [simulation.settings() for simulation in self.simulations],
            "ebn0_db": self.ebn0_db,
        }
