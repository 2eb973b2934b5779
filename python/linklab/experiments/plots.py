# SPDX-License-Identifier: GPL-3.0-or-later
"""The experiments' figures, other than those of bit error rates."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..sweeps.points import Curve, levels_db

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SCATTERED_SYMBOLS = 4000


def _style() -> Any:
    """Imported late, so that listing the catalogue does not wait for Matplotlib."""
    from ..report import style

    return style


def line(index: int) -> dict[str, Any]:
    look = _style().curve_style(index)
    return {"color": look.color, "linestyle": look.linestyle}


def marker(index: int) -> dict[str, Any]:
    look = _style().curve_style(index)
    return {"color": look.color, "marker": look.marker, "fillstyle": "none", "linestyle": "none"}


def single(title: str, x_label: str, y_label: str) -> tuple["Figure", Any]:
    """A figure with one plot, and room for `legend` beside it."""
    figure = _style().new_figure(8.4, 4.9)
    axes = figure.add_axes((0.11, 0.12, 0.61, 0.8), xlabel=x_label, ylabel=y_label)
    axes.set_title(title, y=1)
    return figure, axes


def legend(axes: Any, lines: str = "") -> None:
    """`lines` says what the lines are, where the labels name only the markers."""
    if lines:
        axes.errorbar([], [], color="#555555", label=lines)  # as a plot it would be listed first
    axes.legend(loc="upper left", bbox_to_anchor=(1.015, 1), borderaxespad=0, frameon=False)


def logarithmic(axes: Any, which: str) -> None:
    """Make axis "x", "y" or both logarithmic, with ticks in plain numbers."""
    from matplotlib.ticker import LogLocator, NullLocator

    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis = getattr(axes, f"{name}axis")
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 1000 * low else (1,)))
        axis.set_major_formatter(lambda value, _: np.format_float_positional(value, 9, trim="-"))
        axis.set_minor_locator(NullLocator())


def lines(
    x: Any,
    curves: Mapping[str, Any],
    title: str,
    x_label: str,
    y_label: str,
    *,
    marked: bool = False,
    **limits: Any,
) -> "Figure":
    figure, axes = single(title, x_label, y_label)
    for index, (label, y) in enumerate(curves.items()):
        axes.plot(x, y, **(marker(index) if marked else {}) | line(index), label=label)
    axes.set(xlim=(min(x), max(x)), **limits)
    legend(axes)
    return figure


def _panels(names: Sequence[str], title: str, x_label: str, y_label: str) -> tuple["Figure", list]:
    """Square plots in one or two rows. Margins are fixed: a layout engine would be slow."""
    rows = 1 if len(names) < 3 else 2
    columns = math.ceil(len(names) / rows)
    side, gap, left, top = 2.1 if columns > 2 else 2.6, 0.85, 0.75, 0.7  # inches
    width, height = left + columns * (side + gap) - gap + 0.2, top + rows * (side + gap) - 0.25
    figure = _style().new_figure(width, height)
    figure.suptitle(title, y=1 - 0.1 / height)
    panels = []
    for index, name in enumerate(names):
        row, column = divmod(index, columns)
        x, y = left + column * (side + gap), height - top - side - row * (side + gap)
        place = x / width, y / height, side / width, side / height
        panels.append(figure.add_axes(place, xlabel=x_label, ylabel=y_label))
        panels[-1].set_title(name, y=1, fontsize=10)
        panels[-1].locator_params(nbins=5)
    return figure, panels


def scatters(
    clouds: Mapping[str, np.ndarray], title: str, sent: Mapping[str, Any], limit: float = 0
) -> "Figure":
    """Received symbols with the points that were `sent`. Without a limit, each fills its plot."""
    figure, panels = _panels(list(clouds), title, "In-phase", "Quadrature")
    for axes, (name, cloud) in zip(panels, clouds.items(), strict=True):
        cloud, points = cloud[:_SCATTERED_SYMBOLS], np.array(sent[name], dtype=complex)
        dots = {"color": line(0)["color"], "markersize": 1.5, "alpha": 0.4, "rasterized": True}
        axes.plot(cloud.real, cloud.imag, ".", **dots)
        axes.plot(points.real, points.imag, "k+", markersize=7, markeredgewidth=1.2)
        edge = limit or max(1.5, 1.05 * np.abs([cloud.real, cloud.imag]).max())
        axes.set(xlim=(-edge, edge), ylim=(-edge, edge))
    return figure


def labelled_points(constellations: Mapping[str, np.ndarray], title: str) -> "Figure":
    """Each point with its bits. The points are in the order of their labels."""
    figure, panels = _panels(list(constellations), title, "In-phase", "Quadrature")
    for axes, points in zip(panels, constellations.values(), strict=True):
        axes.plot(points.real, points.imag, "o", color=line(0)["color"], markersize=4)
        for label, point in enumerate(points):
            bits = f"{label:0{len(points).bit_length() - 1}b}"
            axes.text(point.real, point.imag + 0.1, bits, ha="center", fontsize=8)
        axes.set(xlim=(-1.6, 1.6), ylim=(-1.6, 1.6))
    return figure


def histograms(clouds: Mapping[str, np.ndarray], title: str) -> "Figure":
    figure, panels = _panels(list(clouds), title, "In-phase", "Probability density")
    for axes, cloud in zip(panels, clouds.values(), strict=True):
        density, edges = np.histogram(cloud.real, 100, (-2.5, 2.5), density=True)
        axes.stairs(density, edges, fill=True, color=line(0)["color"])
    return figure


def eyes(traces: Mapping[str, np.ndarray], title: str) -> "Figure":
    """Each row of an array is one trace of two symbols."""
    figure, panels = _panels(list(traces), title, "Time (symbols)", "Amplitude")
    for axes, rows in zip(panels, traces.values(), strict=True):
        time = np.linspace(-1, 1, rows.shape[1])
        # One line with gaps draws far faster than a line for each trace.
        x, y = (
            np.pad(part, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
            for part in np.broadcast_arrays(time, rows)
        )
        axes.plot(x, y, color=line(0)["color"], linewidth=0.3)
        axes.set(xlim=(-1, 1), ylim=(-2.5, 2.5))
    return figure


def ser(curves: Sequence[Curve], title: str) -> "Figure":
    """Symbol error rate against Es/N0, of links whose symbols err independently."""
    from ..report.ber_figure import Series, ber_figure
    from ..report.binomial import clopper_pearson

    series = []
    for curve in curves:
        counts = [(point.counts.symbol_errors, point.counts.symbols) for point in curve.points]
        wrong, total = np.array(counts, dtype=float).T
        low, high = clopper_pearson(wrong, total)
        exact = curve.column("theory_ser")
        series.append(
            Series(curve.label, levels_db(curve, "esn0"), wrong / total, low, high, theory=exact)
        )
    return ber_figure(series, title, "Es/N0 (dB)", "Symbol error rate")
