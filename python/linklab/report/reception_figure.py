# SPDX-License-Identifier: GPL-3.0-or-later
"""What ``linklab rx`` received: the constellation, and its BER beside an ideal receiver's."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import theory
from ..radio.mode import RadioMode
from ..radio.reading import RadioReading
from .style import COLORS, house_style, new_figure


def reception_figure(mode: RadioMode, reading: RadioReading, symbols: np.ndarray) -> Figure:
    with house_style():
        figure = new_figure(9.6, 4.7, layout="constrained")
        left, right = figure.subplots(1, 2, width_ratios=[1, 1.15])
        figure.suptitle(f"{mode}: {reading.errors_text}")
        _draw_constellation(left, mode, reading, symbols)
        _draw_rate(right, mode, reading)
    return figure


def _draw_constellation(
    axes: Axes, mode: RadioMode, reading: RadioReading, symbols: np.ndarray
) -> None:
    points = np.array(mode.modulation.points)
    axes.plot(symbols.real, symbols.imag, ".", ms=2.5, mew=0, color=COLORS[0], rasterized=True)
    if len(points) <= 64:  # more would hide the symbols
        axes.plot(points.real, points.imag, "+", ms=6, color=COLORS[1])
    reach = max(1.7, 1.2 * np.abs(points.real).max())
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    axes.set(xlabel="In phase", ylabel="Quadrature")
    axes.set_title(f"The last {len(symbols):,} symbols; EVM {reading.evm_percent:.1f}% over all")


def _draw_rate(axes: Axes, mode: RadioMode, reading: RadioReading) -> None:
    level_db, rate = reading.ebn0_db, reading.counts.ber()
    low, high = reading.counts.interval()
    levels_db = np.linspace(min(0, level_db - 3), max(12, level_db + 3), 200)
    if mode.streams == 1:  # two streams' rate depends on the channel's matrix
        ideal = theory.ber(mode.mod, levels_db + 10 * np.log10(mode.rx))
        axes.plot(levels_db, ideal, color=COLORS[3], label="ideal receiver in white noise")
    if rate > 0:
        spread = [[max(rate - low, 0)], [max(high - rate, 0)]]
        label = "measured, with its 95% interval"
        axes.errorbar(level_db, rate, spread, fmt="o", capsize=3, color=COLORS[0], label=label)
    else:
        axes.plot(level_db, high, "v", color=COLORS[0], label="no errors: the 95% upper bound")
    axes.set(yscale="log", xlim=levels_db[[0, -1]], ylim=(min(1e-4, (rate or high) / 100), 1))
    axes.set(xlabel="Measured Eb/N0 per antenna (dB)", ylabel="Bit error rate")
    axes.set_title(f"SNR {reading.snr_db:.1f} dB, carrier {round(reading.cfo_hz):+,} Hz")
    axes.legend(loc="upper right")
