# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rate against noise level: theory as lines, measurements as markers with intervals."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike

from .style import CurveStyle, curve_style, house_style, new_figure, printable, save_figure

__all__ = ["Series", "ber_figure", "save_figure"]

_PLOT_IN = (5.2, 3.9)
_PAIRED_PLOT_WIDTH_IN = 4.2
_LEFT_IN, _BOTTOM_IN, _GAP_IN, _TITLE_LINE_IN = 0.85, 0.6, 0.15, 0.2
_LEGEND_ROWS = 22
_MOST_NAMED = 63  # a longer legend would dwarf the plot
_DEEPEST_THEORY = 1e-8  # where a figure without measurements ends
_KEY_COLOR = "#555555"
_REFERENCE_DASHES, _LIMIT_DASHES = (0, (4, 3)), (0, (7, 2, 1, 2))
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_ARROW_DOWN = Path(
    [(0, 0), (0, -1), (-0.2, -0.7), (0, -1), (0.2, -0.7)],
    [Path.MOVETO, Path.LINETO, Path.MOVETO, Path.LINETO, Path.LINETO],
)
_CENTRED_ARROW = _ARROW_DOWN.transformed(Affine2D().translate(0, 0.5))


@dataclass(frozen=True)
class Series:
    """One curve. NaN points are left out, and either part may be empty.

    `low` and `high` bound each rate's 95% interval. A rate of 0 is drawn at its `high`.
    `theory` is at `theory_x_db`, or without that at `x_db`.

    A `quantity` of "fer" puts the curve in a second panel, with the look and the legend entry of
    the BER curve that has its label. `reference` is a dashed curve at `reference_x_db`, and
    `limit_db` a vertical line. Either is drawn once, and grey, if several curves share it.
    """

    label: str
    x_db: ArrayLike
    rate: ArrayLike
    low: ArrayLike | None = None
    high: ArrayLike | None = None
    theory_x_db: ArrayLike | None = None
    theory: ArrayLike | None = None
    quantity: str = "ber"
    reference_x_db: ArrayLike | None = None
    reference: ArrayLike | None = None
    reference_label: str = "without the code"
    limit_db: float | None = None
    limit_label: str = "capacity limit"


class _Curve:
    """A series as sorted arrays of what can be drawn."""

    def __init__(self, series: Series, style: CurveStyle) -> None:
        self.series, self.label, self.style = series, series.label, style
        measured = _points(series.x_db, series.rate, series.low, series.high)
        self.x_db, self.rate, self.low, self.high = measured
        line_x_db = series.x_db if series.theory_x_db is None else series.theory_x_db
        self.line_x_db, self.theory = _points(line_x_db, series.theory)
        dashed_x_db = series.x_db if series.reference_x_db is None else series.reference_x_db
        self.reference = _points(dashed_x_db, series.reference)
        limits_db = np.array([series.limit_db], dtype=float)
        self.limits_db = limits_db[np.isfinite(limits_db)]
        self.clean = self.rate == 0
        self.has_interval = ~self.clean & (self.low <= self.high)


def _points(x_db: ArrayLike, *columns: ArrayLike | None) -> np.ndarray:
    x = np.ravel(np.asarray(x_db, dtype=float))
    filled = (np.full(x.size, np.nan) if column is None else column for column in columns)
    table = np.array([x, *(np.ravel(np.asarray(column, dtype=float)) for column in filled)])
    table = table[:, np.isfinite(table[:2]).all(axis=0) & (table[1] >= 0)]
    return table[:, np.argsort(table[0], kind="stable")]


def ber_figure(
    series: Iterable[Series],
    title: str = "",
    x_label: str = "Eb/N0 (dB)",
    y_label: str = "Bit error rate",
) -> Figure:
    """The curves on a logarithmic axis, with the legend beside them. All text is plain."""
    curves = _styled(list(series))
    y_labels = {"ber": y_label, "fer": "Frame error rate"}
    shown = [name for name in y_labels if any(c.series.quantity == name for c in curves)]
    with house_style():
        figure = new_figure()
        for quantity in shown or ["ber"]:
            own = [curve for curve in curves if curve.series.quantity == quantity]
            axes = figure.add_axes((0, 0, 1, 1))
            _scale_rates(axes, *_decades(own))
            _scale_levels(axes, curves)
            _draw_references(axes, own)
            for curve in own:
                _draw(axes, curve)
            axes.set_xlabel(printable(x_label), parse_math=False)
            axes.set_ylabel(printable(y_labels[quantity]), parse_math=False)
        # A fixed y spares Matplotlib a search for the title's place at every drawing.
        heading = figure.axes[0].set_title(
            _wrapped(title, 62 if len(shown) < 2 else 110), parse_math=False, y=1
        )
        if len(shown) == 2:
            heading.set_x(1 + _LEFT_IN / _PAIRED_PLOT_WIDTH_IN / 2)
        _lay_out(figure, _add_legend(figure.axes[-1], curves))
    return figure


def _styled(series: Sequence[Series]) -> list[_Curve]:
    """Each curve has a look of its own, but a FER takes that of the BER with its label."""
    owners = [each for each in series if each.quantity == "ber"]
    partners = {each.label: index for index, each in enumerate(owners)}
    owners += [each for each in series if each.quantity != "ber" and each.label not in partners]
    places = {id(each): index for index, each in enumerate(owners)}
    return [
        _Curve(each, curve_style(places[id(each)] if id(each) in places else partners[each.label]))
        for each in series
    ]


def _positive(arrays: Iterable[np.ndarray]) -> np.ndarray:
    values = np.concatenate([[], *arrays])
    return values[np.isfinite(values) & (values > 0)]


def _decades(curves: Sequence[_Curve]) -> tuple[int, int]:
    """The y range. Measurements set it: theory may fall far below anything measured."""
    measured = _positive(
        part
        for curve in curves
        for part in (
            curve.rate / 1.2,
            curve.high[curve.clean] / 3,  # room for the arrow
            np.maximum(curve.low, curve.rate / 10),
        )
    )
    highest = _positive(
        part
        for curve in curves
        for part in (curve.theory, curve.reference[1], np.fmax(curve.rate, curve.high))
    )
    if not highest.size:
        return -6, 0
    top = math.ceil(math.log10(highest.max()))
    least = measured.min() if measured.size else max(highest.min(), _DEEPEST_THEORY)
    bottom = math.floor(math.log10(least))
    if any(np.any(curve.clean & ~(curve.high > 0)) for curve in curves):
        bottom -= 1  # keeps points without a bound apart from the measured ones
    return max(min(bottom, top - 1), -320), top


def _scale_rates(axes: Axes, bottom: int, top: int) -> None:
    # Matplotlib's own logarithmic ticks take longer than all the rest of the figure.
    axes.set_yscale("log")
    axes.set_ylim(10.0**bottom, 10.0**top)
    stride = math.ceil((top - bottom) / 16)
    axes.set_yticks(10.0 ** np.arange(top, bottom - 1, -stride))
    axes.yaxis.set_major_formatter(FuncFormatter(_power_of_ten))
    axes.yaxis.set_minor_locator(NullLocator())
    if top - bottom <= 9:
        rates = np.outer(10.0 ** np.arange(bottom, top), range(2, 10)).flat
        lines = [[(0, rate), (1, rate)] for rate in rates]
        grid = LineCollection(lines, colors="#ededed", linewidths=0.5, zorder=0)
        grid.set_transform(axes.get_yaxis_transform())
        axes.add_collection(grid, autolim=False)


def _power_of_ten(rate: float, _position: int) -> str:
    return "10" + str(round(math.log10(rate))).translate(_SUPERSCRIPTS)


def _scale_levels(axes: Axes, curves: Sequence[_Curve]) -> None:
    levels = np.concatenate([[], *(x for c in curves for x in (c.x_db, c.line_x_db, c.limits_db))])
    first, last = (levels.min(), levels.max()) if levels.size else (0, 10)
    margin = 0.03 * (last - first) or 1
    axes.set_xlim(first - margin, last + margin)
    axes.xaxis.set_major_locator(MaxNLocator(11, steps=[1, 2, 5, 10]))


def _markers(style: CurveStyle) -> dict[str, Any]:
    """Hollow, so that curves that coincide both show."""
    return {"color": style.color, "marker": style.marker, "fillstyle": "none", "markersize": 6.5}


def _draw_references(axes: Axes, curves: Sequence[_Curve]) -> None:
    def distinct(part: Callable[[_Curve], np.ndarray]) -> Iterator[tuple[np.ndarray, str]]:
        sharing = defaultdict(list)
        for curve in curves:
            if part(curve).size:
                sharing[part(curve).round(12).tobytes()].append(curve)
        for first, *others in sharing.values():
            yield part(first), _KEY_COLOR if others else first.style.color

    look: dict[str, Any] = {"linewidth": 1, "zorder": 1.8}
    for (x_db, rate), color in distinct(lambda curve: curve.reference):
        rate = np.maximum(rate, axes.get_ylim()[0] / 1e3)
        axes.add_line(
            Line2D(x_db, rate, color=color, ls=_REFERENCE_DASHES, label="_reference", **look)
        )
    for (limit_db,), color in distinct(lambda curve: curve.limits_db):
        axes.axvline(limit_db, color=color, ls=_LIMIT_DASHES, label="_limit", **look)


def _draw(axes: Axes, curve: _Curve) -> None:
    style, floor = curve.style, axes.get_ylim()[0]

    def add(x: np.ndarray, y: np.ndarray, linestyle: Any = "none", **look: Any) -> None:
        if x.size:
            axes.add_line(Line2D(x, y, linestyle=linestyle, **{"color": style.color, **look}))

    add(curve.line_x_db, np.maximum(curve.theory, floor / 1e3), style.linestyle, label="_theory")
    x_db, rate = curve.x_db[~curve.clean], curve.rate[~curve.clean]
    if not curve.theory.size:
        add(x_db, rate, ":", linewidth=1.1, label="_guide")
    add(x_db, rate, **_markers(style), zorder=3, label="_measured")

    x_db, low, high = (part[curve.has_interval] for part in (curve.x_db, curve.low, curve.high))
    bars = np.column_stack([np.maximum(low, floor / 10), high, np.full(low.size, np.nan)])
    add(
        x_db.repeat(3),
        bars.ravel(),
        "-",
        linewidth=0.9,
        marker="_",
        markersize=4,
        label="_interval",
    )

    # Without a bit count there is no bound, only "below the figure".
    bounds = np.where(curve.high > 0, curve.high, floor * 3)[curve.clean]
    x_db = curve.x_db[curve.clean]
    add(x_db, bounds, **_markers(style), zorder=3, label="_bound")
    add(x_db, bounds, marker=_ARROW_DOWN, markersize=26, fillstyle="none", label="_arrow")


def _wrapped(text: str, width: int) -> str:
    return textwrap.fill(printable(text), width, max_lines=3, placeholder=" …")


def _legend_entries(curves: Sequence[_Curve]) -> list[tuple[Line2D, str]]:
    def sample(linestyle: Any = "none", **look: Any) -> Line2D:
        return Line2D([], [], linestyle=linestyle, **{"color": _KEY_COLOR, **look})

    paired = {curve.label for curve in curves if curve.series.quantity == "ber"}
    named = [c for c in curves if c.series.quantity == "ber" or c.label not in paired]
    entries = [
        (
            sample(
                curve.style.linestyle if curve.theory.size else "none",
                **(_markers(curve.style) if curve.rate.size else {"color": curve.style.color}),
            ),
            _wrapped(curve.label, 34),
        )
        for curve in named[:_MOST_NAMED]
        if printable(curve.label)
    ]
    if len(named) > _MOST_NAMED:
        entries.append((sample(), f"and {len(named) - _MOST_NAMED} more"))
    keys = []
    if any(curve.theory.size for curve in curves):
        keys.append((sample("-"), "exact theory"))
    lines: dict[str, Any]
    lines = {c.series.reference_label: _REFERENCE_DASHES for c in curves if c.reference.size}
    lines |= {c.series.limit_label: _LIMIT_DASHES for c in curves if c.limits_db.size}
    keys += [(sample(dashes, linewidth=1), _wrapped(text, 34)) for text, dashes in lines.items()]
    if any(curve.has_interval.any() for curve in curves):
        keys.append((sample(marker="|", markersize=10), "95% interval"))
    arrow = sample(marker=_CENTRED_ARROW, markersize=11, fillstyle="none")
    if any(np.any(curve.high[curve.clean] > 0) for curve in curves):
        keys.append((arrow, "no errors: upper bound"))
    if not all(np.all(curve.high[curve.clean] > 0) for curve in curves):
        keys.append((arrow, "at the foot: rate given as 0"))
    return entries + ([(sample(), "")] if entries and keys else []) + keys


def _add_legend(axes: Axes, curves: Sequence[_Curve]) -> tuple[float, float]:
    """Returns its width and height in inches."""
    entries = _legend_entries(curves)
    if not entries:
        return 0, 0
    # The texts go in afterwards, as Matplotlib drops a label that starts with "_".
    legend = axes.legend(
        [sample for sample, _ in entries],
        [" "] * len(entries),
        loc="upper left",
        bbox_to_anchor=(1.015, 1),
        borderaxespad=0,
        frameon=False,
        handlelength=3.2,
        ncol=min(3, math.ceil(len(entries) / _LEGEND_ROWS)),
    )
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=label, parse_math=False)
    box = legend.get_window_extent().transformed(axes.figure.dpi_scale_trans.inverted())
    return box.width, box.height


def _lay_out(figure: Figure, legend_in: tuple[float, float]) -> None:
    """By hand: a layout engine would draw the whole figure once more for each file."""
    panels = figure.axes
    plot_width = _PLOT_IN[0] if len(panels) == 1 else _PAIRED_PLOT_WIDTH_IN
    plot_height = max(_PLOT_IN[1], legend_in[1])
    width = len(panels) * (_LEFT_IN + plot_width) + legend_in[0] + 1.5 * _GAP_IN
    title_height = _TITLE_LINE_IN * len(panels[0].get_title().splitlines())
    height = _BOTTOM_IN + plot_height + title_height + 1.5 * _GAP_IN
    figure.set_size_inches(width, height)
    for index, axes in enumerate(panels):
        left = _LEFT_IN + index * (_LEFT_IN + plot_width)
        axes.set_position(
            (left / width, _BOTTOM_IN / height, plot_width / width, plot_height / height)
        )
