# SPDX-License-Identifier: GPL-3.0-or-later
"""Constellation and spectrum, with the SNR and the carrier against time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from ..report.style import COLORS, house_style, new_figure, printable
from .watching import Observation


def scope_figure(name: str, seen: Observation, symbols: np.ndarray) -> Figure:
    """Without a signal it is the spectrum alone, which shows where to look."""
    measurement = seen.measurement
    with house_style():
        if measurement.total:
            figure = new_figure(11, 6, layout="constrained")
            panels = figure.subplot_mosaic("cs;cn;cf", width_ratios=[1, 1.1])
            _draw_constellation(panels["c"], symbols, max(measurement.orders))
            _draw_spectrum(panels["s"], seen)
            _draw_history(panels["n"], seen, "snr_db", "SNR (dB)", least_range=6)
            least_hz = measurement.wanted.baud / 100
            _draw_history(panels["f"], seen, "carrier_hz", "Carrier (Hz)", least_hz)
            panels["f"].set_xlabel("Time (s)")
            verdict = measurement.summary()
        else:
            figure = new_figure(9, 4.5, layout="constrained")
            _draw_spectrum(figure.subplots(), seen)
            verdict = f"No {measurement.wanted}"
        figure.suptitle(f"{printable(name)[-90:]}\n{verdict}", fontsize=11, parse_math=False)
    return figure


def _draw_constellation(axes: Axes, symbols: np.ndarray, order: int) -> None:
    alpha = float(np.clip(300 * order / max(1, len(symbols)), 0.15, 0.7))
    axes.plot(
        symbols.real, symbols.imag, ".", ms=3, mew=0, alpha=alpha, color=COLORS[0], rasterized=True
    )
    points = np.exp(2j * np.pi * (np.arange(order) + (order == 4) / 2) / order)
    axes.plot(points.real, points.imag, "+", ms=11, color=COLORS[1])
    axes.set(xlim=(-2, 2), ylim=(-2, 2), aspect="equal", xlabel="In phase", ylabel="Quadrature")


def _draw_spectrum(axes: Axes, seen: Observation) -> None:
    wanted = seen.measurement.wanted
    floor = max(seen.power_per_hz.max() * 1e-9, 1e-30)
    level_db = 10 * np.log10(np.maximum(seen.power_per_hz, floor))
    axes.plot(seen.frequencies_hz, level_db, color=COLORS[0], linewidth=0.9)
    searched_hz = wanted.carrier_hz - wanted.baud / 2, wanted.carrier_hz + wanted.baud / 2
    axes.axvspan(*searched_hz, color=COLORS[1], alpha=0.15, linewidth=0, label="Carriers searched")
    axes.set(xlim=seen.frequencies_hz[[0, -1]], xlabel="Frequency (Hz)", ylabel="dBFS / Hz")
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.margins(y=0.3)  # room for the legend
    axes.legend(loc="upper right")


def _draw_history(axes: Axes, seen: Observation, name: str, label: str, least_range: float) -> None:
    history = seen.measurement.history
    values = np.array([getattr(span, name) for span in history])
    axes.plot([span.time_s for span in history], values, ".", ms=4, color=COLORS[0])
    middle, reach = (values.max() + values.min()) / 2, 0.6 * max(np.ptp(values), least_range)
    axes.set(xlim=(0, seen.length_s), ylim=(middle - reach, middle + reach), ylabel=label)
    axes.ticklabel_format(axis="y", useOffset=False)
