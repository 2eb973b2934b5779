# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sweep returns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..linklab_python import error_counts
from ..links.link import Link
from .levels import AXIS_LABELS
from .points import Curve, levels_db
from .printout import table_text
from .rows import result_rows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..report.ber_figure import Series


def _line_through(levels_db: Sequence[float] | np.ndarray) -> np.ndarray:
    """The levels at which theory is drawn."""
    first_db, last_db = min(levels_db), max(levels_db)
    margin_db = 1 if first_db == last_db else 0
    return np.linspace(first_db - margin_db, last_db + margin_db, 61)


def ber_series(curve: Curve, unit: str = "ebn0") -> "list[Series]":
    """The curve as it is drawn, followed by its streams if they were counted apart."""
    from ..report.ber_figure import Series

    x_db = levels_db(curve, unit)

    def measured(
        counts: Sequence[error_counts],
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        low, high = np.array([each.interval() for each in counts]).T
        return x_db, np.array([each.ber() for each in counts]), low, high

    line_db = theory = None
    if curve.link and curve.points[0].theory_ber is not None:
        line_db = _line_through(x_db)
        theory = curve.link.theory_ber(line_db - curve.link.offset_db(unit))
    x_db, rate, low, high = measured([point.counts for point in curve.points])
    series = [Series(curve.label, x_db, rate, low, high, line_db, theory)]
    streams = zip(*(point.stream_counts for point in curve.points), strict=False)
    for number, counts in enumerate(streams, start=1):
        series.append(Series(f"{curve.label}, stream {number}", *measured(counts)))
    return series


@dataclass(frozen=True)
class SweepResult:
    """The curves of a sweep, in the order of its links. A notebook shows it as a table."""

    curves: tuple[Curve, ...]
    unit: str = "ebn0"  # of the levels as they were given
    title: str = ""  # what the curves have in common
    theory: dict[str, Link] = field(default_factory=dict)  # drawn beside a flowgraph's curves

    def __iter__(self) -> Iterator[Curve]:
        return iter(self.curves)

    def __len__(self) -> int:
        return len(self.curves)

    def __getitem__(self, index: int) -> Curve:
        return self.curves[index]

    def __str__(self) -> str:
        return table_text(self.curves, self.unit, self.title)

    def _repr_html_(self) -> str:
        import html

        return f"<pre>{html.escape(str(self))}</pre>"

    def rows(self) -> list[dict[str, Any]]:
        """The rows of results.csv; ``pandas.DataFrame`` takes them as they are."""
        return result_rows(self.curves)

    def figure(self) -> "Figure":
        """The curves with their intervals and theory, as a Matplotlib figure."""
        from ..report.ber_figure import Series, ber_figure

        series = [part for curve in self if curve.points for part in ber_series(curve, self.unit)]
        if self.theory and (levels := [point.ebn0_db for curve in self for point in curve.points]):
            line_db = _line_through(levels)
            series += [
                Series(label, [], [], theory_x_db=line_db, theory=link.theory_ber(line_db))
                for label, link in self.theory.items()
            ]
        return ber_figure(series, self.title, AXIS_LABELS[self.unit])
