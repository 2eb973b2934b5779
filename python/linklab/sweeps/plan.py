# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sweep is asked to measure, and its form in run.json."""

import platform
from dataclasses import dataclass
from typing import Any

import numpy as np
from gnuradio import gr

from ..linklab_python import __version__, simd_targets
from .simulation import Simulation
from .tally import StoppingRule

FORMAT = 1


def versions() -> dict[str, str]:
    return {
        "linklab": __version__,
        "gnuradio": gr.version(),
        "python": platform.python_version(),
        "numpy": np.__version__,
        "simd": simd_targets()[0],
    }


@dataclass(frozen=True)
class Plan:
    simulations: tuple[Simulation, ...]
    ebn0_db: tuple[tuple[float, ...], ...]  # the levels of each simulation
    unit: str  # in which the levels were given
    rule: StoppingRule
    seed: int

    def description(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "kind": "sweep",
            "versions": versions(),
            "seed": self.seed,
            "min_errors": self.rule.min_errors,
            "max_bits": self.rule.max_bits,
            "unit": self.unit,
            "links": [simulation.settings() for simulation in self.simulations],
            "ebn0_db": self.ebn0_db,
        }
