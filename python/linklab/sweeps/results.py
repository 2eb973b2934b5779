# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sweep returns."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from ..links.link import Link
from .levels import AXIS_LABELS
from .points import Curve
from .printout import table_text
from .rows import result_rows

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _with_loss_named(curve: Curve) -> Curve:
    """A low BER in a figure must not hide that data was lost."""
    most = max((point.lost_share for point in curve.points if point.bits), default=0)
    return replace(curve, label=f"{curve.label}, up to {100 * most:.3g}% lost") if most else curve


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
        from .series import ber_series, line_through

        series = [
            part
            for curve in map(_with_loss_named, self)
            if curve.points
            for part in ber_series(curve, self.unit)
        ]
        if self.theory and (levels := [point.ebn0_db for curve in self for point in curve.points]):
            line_db = line_through(levels)
            series += [
                Series(label, [], [], theory_x_db=line_db, theory=link.theory_ber(line_db))
                for label, link in self.theory.items()
            ]
        return ber_figure(series, self.title, AXIS_LABELS[self.unit])
