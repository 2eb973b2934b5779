# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sweep returns."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..linklab_python import error_counts
from ..links.link import Link
from .levels import AXIS_LABELS, tidy_db

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..report.ber_figure import Series


@dataclass(frozen=True, repr=False)
class Point:
    """One curve's counts at one noise level. Theory is exact, or None."""

    ebn0_db: float
    counts: error_counts
    seconds: float = 0.0  # the workers' time, added up
    stream_counts: tuple[error_counts, ...] = ()  # of each SVD mode, strongest first
    theory_ber: float | None = None
    theory_ser: float | None = None
    complete: bool = True  # whether it has reached its stopping rule

    def __repr__(self) -> str:
        return f"Point(ebn0_db={self.ebn0_db:g}, bits={self.bits}, ber={self.ber:.3e})"

    @property
    def bits(self) -> int:
        return self.counts.bits

    @property
    def bit_errors(self) -> int:
        """As counted. Under importance sampling the BER is not bit_errors / bits."""
        return self.counts.bit_errors

    @property
    def ber(self) -> float:
        return self.counts.ber()

    @property
    def ber_low(self) -> float:
        return self.counts.interval()[0]

    @property
    def ber_high(self) -> float:
        return self.counts.interval()[1]

    @property
    def ser(self) -> float:
        return self.counts.ser()


@dataclass(frozen=True)
class Curve:
    """The points of one link, or of one BER sink of a flowgraph."""

    label: str
    points: tuple[Point, ...]
    link: Link | None = None
    settings: dict[str, Any] = field(default_factory=dict, repr=False)

    def column(self, name: str) -> np.ndarray:
        """An attribute of every point, such as "ber_high", with NaN for None."""
        return np.array([getattr(point, name) for point in self.points], dtype=float)

    @property
    def ebn0_db(self) -> np.ndarray:
        return self.column("ebn0_db")

    @property
    def ber(self) -> np.ndarray:
        return self.column("ber")


def levels_db(curve: Curve, unit: str) -> np.ndarray:
    """The curve's noise levels as "ebn0", "esn0" or "snr"."""
    offset_db = curve.link.offset_db(unit) if curve.link else 0 if unit == "ebn0" else math.nan
    return np.array([tidy_db(round(level + offset_db, 7)) for level in curve.ebn0_db])


def ber_series(curve: Curve, unit: str = "ebn0") -> "list[Series]":
    """The curve as it is drawn, followed by its streams if they were counted apart."""
    from ..report.ber_figure import Series

    x_db = levels_db(curve, unit)

    def measured(counts: Sequence[error_counts]) -> tuple[np.ndarray, ...]:
        low, high = np.array([each.interval() for each in counts]).T
        return x_db, np.array([each.ber() for each in counts]), low, high

    line_db = theory = None
    if curve.link and curve.points[0].theory_ber is not None:
        margin_db = 1 if len(x_db) == 1 else 0
        line_db = np.linspace(x_db[0] - margin_db, x_db[-1] + margin_db, 61)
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

    def __iter__(self) -> Iterator[Curve]:
        return iter(self.curves)

    def __len__(self) -> int:
        return len(self.curves)

    def __getitem__(self, index: int) -> Curve:
        return self.curves[index]

    def __str__(self) -> str:
        from .tables import table_text

        return table_text(self)

    def _repr_html_(self) -> str:
        import html

        return f"<pre>{html.escape(str(self))}</pre>"

    def rows(self) -> list[dict[str, Any]]:
        """The rows of results.csv; ``pandas.DataFrame`` takes them as they are."""
        from .tables import result_rows

        return result_rows(self.curves)

    def figure(self) -> "Figure":
        """The curves with their intervals and theory, as a Matplotlib figure."""
        from ..report.ber_figure import ber_figure

        series = [part for curve in self if curve.points for part in ber_series(curve, self.unit)]
        return ber_figure(series, self.title, AXIS_LABELS[self.unit])
