# SPDX-License-Identifier: GPL-3.0-or-later
"""A catalogue entry, and the lab in which it runs."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import linklab_python as linklab
from ..links.chain import Chain
from ..links.link import Link
from ..modulations import constellation
from ..sweeps.levels import AXIS_LABELS
from ..sweeps.link_simulation import LinkSimulation
from ..sweeps.points import Curve, Point, levels_db
from ..sweeps.simulation import Chunking
from .checks import Check

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Experiment:
    id: str
    title: str
    summary: str  # a few sentences on what it shows
    measure: Callable[["Lab"], None]

    def run(self, seed: int = 1, jobs: int | None = None) -> "Lab":
        from ..report.style import house_style

        lab = Lab(np.random.default_rng([seed, zlib.crc32(self.id.encode())]), jobs)
        with house_style():
            self.measure(lab)
        return lab


def experiment(name: str, title: str) -> Callable[[Callable[["Lab"], None]], Experiment]:
    """Make a function a catalogue entry. Its docstring is the entry's text in the report."""
    return lambda measure: Experiment(
        name, title, " ".join((measure.__doc__ or "").split()), measure
    )


@dataclass(frozen=True)
class Table:
    """Rows for NAME.csv. A table with a caption is shown in the report too."""

    rows: list[dict[str, Any]]
    caption: str = ""
    headings: Sequence[str] = ()  # the columns' names there


class _LongChunks(LinkSimulation):
    """No point stops early here, so short first chunks would only add flowgraphs to start."""

    def chunking(self) -> Chunking:
        usual = super().chunking()
        return replace(usual, first_bits=usual.largest_bits)


@dataclass
class Lab:
    """Runs an experiment's sweeps, gives out its seeds, and keeps what it finds."""

    seeds: np.random.Generator
    jobs: int | None = None
    curves: list[Curve] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)
    figures: dict[str, tuple["Figure", str]] = field(default_factory=dict)

    def seed(self) -> int:
        """A new seed for one block or sweep."""
        return int(self.seeds.integers(2**31))

    def source(self, mod: str, symbols: int) -> tuple[Chain, Chain]:
        """A new flowgraph with so many random labels, and their symbols."""
        points = constellation(mod)
        labels = Chain((linklab.data_source(points.bits_per_symbol(), self.seed(), symbols), 0))
        return labels, labels.through(linklab.mapper(points))

    def noise(self, ebn0_db: float, bits_per_use: float, **settings: Any) -> Any:
        return linklab.awgn_channel(ebn0_db, "ebn0", bits_per_use, seed=self.seed(), **settings)

    def sweep(self, links: Mapping[str, Link], bits: float, **levels: Any) -> list[Curve]:
        """One curve for each labelled link, with `bits` bits in every point.

        The levels are given as to ``sweep``. A count that is fixed in advance is what the
        tolerances assume.
        """
        from ..sweeps.api import checked_jobs, make_plan
        from ..sweeps.runner import run_plan

        simulations = [_LongChunks(link) for link in links.values()]
        units = {name.removesuffix("_db"): values for name, values in levels.items()}
        plan = make_plan(simulations, units, min_errors=0, max_bits=bits, seed=self.seed())
        result = run_plan(plan, checked_jobs(self.jobs), scheduler=None, out=None, progress=False)
        curves = [replace(curve, label=label) for label, curve in zip(links, result, strict=True)]
        self.curves += curves
        return curves

    def keep(self, label: str, points: Sequence[Point], link: Link, **changes: str) -> Curve:
        """Counts from a flowgraph that is `link` but for the `changes`."""
        self.curves.append(Curve(label, tuple(points), link, link.as_stored() | changes))
        return self.curves[-1]

    def expect(self, *checks: Check) -> None:
        self.checks += checks

    def table(
        self, name: str, rows: list[dict[str, Any]], caption: str = "", headings: Sequence[str] = ()
    ) -> None:
        self.tables[name] = Table(rows, caption, headings)

    def columns(self, name: str, columns: Mapping[str, Any]) -> None:
        """The numbers behind a figure, from arrays of one length."""
        rows = zip(*(np.asarray(values).tolist() for values in columns.values()), strict=True)
        self.table(name, [dict(zip(columns, row, strict=True)) for row in rows])

    def figure(self, name: str, figure: "Figure", caption: str) -> None:
        self.figures[name] = figure, caption

    def ber_figure(
        self,
        name: str,
        curves: Sequence[Curve],
        title: str,
        caption: str,
        unit: str = "ebn0",
        exact: Mapping[str, Callable[[np.ndarray], np.ndarray]] | None = None,
    ) -> "Axes":
        """`exact` has, by label, the BER against Eb/N0 of curves whose link knows no theory."""
        from ..report.ber_figure import ber_figure
        from ..sweeps.series import ber_series

        drawn = []
        for curve in curves:
            ebn0_db = np.linspace(curve.ebn0_db[0], curve.ebn0_db[-1], 61)
            x_db = ebn0_db + levels_db(curve, unit)[0] - ebn0_db[0]
            for series in ber_series(curve, unit):
                if formula := (exact or {}).get(series.label):
                    drawn.append(replace(series, theory_x_db=x_db, theory=formula(ebn0_db)))
                else:
                    drawn.append(series)
        figure = ber_figure(drawn, title, AXIS_LABELS[unit])
        self.figure(name, figure, caption)
        return figure.axes[0]
