# SPDX-License-Identifier: GPL-3.0-or-later
"""Tries a guess out with its follower, and judges the symbols that come back."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from .excerpt import Excerpt
from .front_end import Stage, connect_front_end
from .relay import ArraySource
from .signals import PLAIN_PSK, Signal
from .wanted import holds_symbols

_LEAST_SYMBOLS = 60
_MOST_JUDGED = 20_000


@dataclass(frozen=True)
class Trial:
    signal: Signal  # with the values that the follower measured
    symbols: np.ndarray
    noise_power: float  # N0/Es
    longest_s: tuple[float, float]  # the start and the end of the longest burst
    wander: float  # the carrier's largest distance from its mean in that burst, in symbol rates

    @property
    def length_s(self) -> float:
        return len(self.symbols) / self.signal.baud

    @cached_property
    def _decided(self) -> tuple[np.ndarray, np.ndarray]:
        """Each symbol's point, and its error in half the distances between points."""
        kind, symbols = self.signal.kind, self.symbols[:_MOST_JUDGED]
        points = kind.points.astype(np.complex64)
        half_step = np.abs(points[1:] - points[0]).min() / 2
        if kind.family == "pi4":
            # The sets of four alternate, but each burst may start with either.
            turned = np.cos(4 * np.angle(symbols)) * (-1) ** np.arange(len(symbols))
            phase = np.convolve(turned, np.ones(15), "same") * (-1) ** np.arange(len(symbols))
            symbols = symbols * np.where(phase > 0, 1, points[1])
            points, half_step = points[::2], np.sqrt(0.5)
        labels = np.abs(symbols[:, None] - points).argmin(axis=1)
        errors = (symbols - points[labels]) / half_step
        return labels, errors if kind.family in ("qam", "fsk") else errors / points[labels]

    @property
    def _axes(self) -> list[np.ndarray]:
        errors = self._decided[1]
        if self.signal.kind.order == 4 and not self.signal.kind.is_fsk:
            errors = errors * np.exp(0.25j * np.pi)  # along the borders between the points
        return [errors.real] if self.signal.kind.is_fsk else [errors.real, errors.imag]

    @cached_property
    def error(self) -> float:
        """Rms in one dimension. Symbols that are spread evenly have 0.58."""
        return float(np.sqrt(np.mean(np.minimum(np.square(self._axes), 4))))

    @cached_property
    def kurtosis(self) -> float:
        """3 for noise. Errors that are really the points of a denser alphabet have 1 to 2."""
        squares = np.square(self._axes)
        squares = np.minimum(squares, 12 * squares.mean(axis=1, keepdims=True)) + 1e-12
        return float(np.min(np.mean(squares**2, axis=1) / np.mean(squares, axis=1) ** 2))

    @property
    def uses_its_points(self) -> bool:
        kind, labels = self.signal.kind, self._decided[0]
        if kind.is_fsk and any(np.mean(labels[n:] == labels[:-n]) > 0.97 for n in range(1, 33)):
            return False  # a tone, or one that modulates the frequency
        if kind.family == "plain":
            labels = np.diff(labels) % kind.order  # as half the points may turn by steps
        elif kind.family == "pi4":
            labels = (np.diff(np.angle(self.symbols)) // (np.pi / 2) % 4).astype(int)
        shares = np.bincount(labels, minlength=kind.order) / len(labels) + 1e-9
        # Offset QPSK, taken at twice its rate, is QPSK that never steps to the opposite point.
        is_even = kind.order > 4 or shares.min() > 0.02
        return kind.order == 2 or (
            is_even and np.exp(-np.sum(shares * np.log(shares))) > 0.62 * kind.order
        )

    @property
    def track_coupling(self) -> float:
        """For offset QPSK: by what share I or Q is larger while the other changes its sign.

        It is 0 for independent tracks. In GMSK, one makes up for the other.
        """
        values = np.column_stack([self.symbols.real, self.symbols.imag]).ravel()
        sizes, changes = np.abs(values[1:-1]), -np.sign(values[:-2] * values[2:])
        return float(np.mean((sizes / sizes.mean() - 1) * changes))

    @cached_property
    def repetition(self) -> float:
        """The symbols' largest autocorrelation: near 0 for data, and 1 for what is periodic."""
        values = self.symbols[:_MOST_JUDGED] - self.symbols[:_MOST_JUDGED].mean()
        lags = range(1, min(65, len(values) // 4))
        sums = [abs(np.vdot(values[:-lag], values[lag:])) / (len(values) - lag) for lag in lags]
        return float(max(sums) / (np.mean(np.abs(values) ** 2) + 1e-12))

    @property
    def _is_analogue(self) -> bool:
        """FM by a voice dwells and leaps, and its errors follow from each other, unlike noise."""
        errors = self._axes[0].clip(-2, 2)
        echoes = [errors[lag:] @ errors[:-lag] / (errors @ errors + 1e-12) for lag in range(2, 26)]
        is_coloured = np.sum(np.square(echoes)) > 0.1 + 45 / len(errors)
        return bool(
            (self.error > 0.45 and self.kurtosis > 4.5)
            or (self.error > 0.25 and is_coloured)
            or (self.error > 0.3 and self.repetition > 0.5)  # a tone or a sweep
        )

    @property
    def fits(self) -> bool:
        kind = self.signal.kind
        is_sparse = kind.order <= (2 if kind.is_fsk else 4)
        most_error, least_kurtosis = (0.65, 2.5) if is_sparse else (0.48, 2.2)
        by_chance = 5 / np.sqrt(len(self.symbols))
        is_noise = self.error < 0.2 or self.kurtosis > least_kurtosis - by_chance
        if kind.is_fsk and self._is_analogue:
            return False
        # Weak GMSK is read worse than it could be, as its phase is not followed.
        least_information = -0.25 if kind.is_fsk else -0.1
        return self.error < most_error and is_noise and self.information > least_information

    @property
    def information(self) -> float:
        """How much better than Gaussian noise the points explain a symbol, in nats."""
        kind = self.signal.kind
        if kind.is_fsk:
            spread = self.error / (kind.order - 1) / np.sqrt(np.mean(np.abs(kind.points) ** 2))
            return float(-np.log(spread * kind.order + 1e-9))
        return float(np.log((1 + 1 / (self.noise_power + 1e-9)) / kind.order))


def try_out(signal: Signal, excerpt: Excerpt) -> Trial | None:
    """None if the follower finds next to nothing."""
    top, sink = (
        gr.top_block(),
        blocks.vector_sink_f() if signal.kind.is_fsk else blocks.vector_sink_c(),
    )
    if holds_symbols(excerpt.rate_hz, signal.baud):
        source = Stage(ArraySource([excerpt.samples]), excerpt.rate_hz, excerpt.centre_hz)
        port = connect_front_end(top, source, signal)[-1].port
    else:
        reach_hz, rate_hz = signal.reach_bauds * signal.baud, signal.sps * signal.baud
        part = excerpt.around(signal.carrier_hz, reach_hz, rate_hz, exact=True)
        signal = replace(signal, baud=part.rate_hz / signal.sps, carrier_hz=part.centre_hz)
        port = ArraySource([part.samples])
    follower = signal.follower()
    top.connect(port, follower, sink)
    top.run()
    return _trial(signal, np.array(sink.data(), np.complex64), follower.take_reports())


def _trial(signal: Signal, symbols: np.ndarray, reports: list[Any]) -> Trial | None:
    if len(symbols) < _LEAST_SYMBOLS:
        return None
    counts, orders = np.array([(report.symbols, report.order) for report in reports]).T
    order = int(np.argmax(np.bincount(orders, counts)))
    symbols, counts = symbols[np.repeat(orders, counts) == order], counts * (orders == order)
    if len(symbols) < _LEAST_SYMBOLS:
        return None

    def mean(name: str) -> float:
        return float(np.average([getattr(report, name) for report in reports], weights=counts))

    bursts = np.cumsum([report.starts_burst for report in reports])
    longest = np.flatnonzero(bursts == np.argmax(np.bincount(bursts, counts)))
    first, last = reports[longest[0]], reports[longest[-1]]
    measured = replace(
        signal,
        kind=PLAIN_PSK[order] if signal.any_order else signal.kind,
        baud=mean("symbol_rate") * signal.baud,
        carrier_hz=signal.carrier_hz + mean("carrier") * signal.baud,
        deviation_hz=mean("deviation") * signal.baud,
    )
    times_s = first.time / signal.baud, (last.time + last.symbols) / signal.baud
    wander = max(abs(reports[index].carrier - mean("carrier")) for index in longest)
    return Trial(measured, symbols, mean("noise_power"), times_s, wander)
