# SPDX-License-Identifier: GPL-3.0-or-later
"""Adds up the demodulator's reports, in memory that does not grow with the recording."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from .wanted import NAMES, Wanted

_MOST_SPANS = 2048
_LEAST_POWER = 1e-12


@dataclass(frozen=True)
class Span:
    """Means over a number of symbols."""

    symbols: int
    time_s: float
    carrier_hz: float
    baud: float
    error_power: float
    noise_power: float

    def __add__(self, other: "Span") -> "Span":
        symbols = self.symbols + other.symbols
        share = other.symbols / symbols
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Span(symbols, *[mine + share * (its - mine) for mine, its in pairs][1:])

    @property
    def evm_percent(self) -> float:
        return 100 * math.sqrt(self.error_power)

    @property
    def snr_db(self) -> float:
        """Es/N0, with distortion counted as noise."""
        return -10 * math.log10(max(self.noise_power, _LEAST_POWER))


class Measurement:
    def __init__(self, wanted: Wanted) -> None:
        self.wanted = wanted
        self.bursts = 0
        self.total: Span | None = None
        self.history: list[Span] = []  # coarser as the recording goes on
        self._symbols_by_order: dict[int, int] = {}
        self._reports_per_span = 1
        self._reports_in_last = 0

    def add(self, reports: Iterable[Any]) -> None:
        baud = self.wanted.baud
        for report in reports:
            span = Span(
                report.symbols,
                (report.time + report.symbols / 2) / baud,
                self.wanted.carrier_hz + report.carrier * baud,
                report.symbol_rate * baud,
                report.error_power,
                report.noise_power,
            )
            self.bursts += report.starts_burst
            self.total = self.total + span if self.total else span
            before = self._symbols_by_order.get(report.order, 0)
            self._symbols_by_order[report.order] = before + report.symbols
            self._remember(span)

    def _remember(self, span: Span) -> None:
        if 0 < self._reports_in_last < self._reports_per_span:
            self.history[-1] += span
            self._reports_in_last += 1
            return
        if len(self.history) == _MOST_SPANS:
            self.history = [
                a + b for a, b in zip(self.history[::2], self.history[1::2], strict=True)
            ]
            self._reports_per_span *= 2
        self.history.append(span)
        self._reports_in_last = 1

    @property
    def orders(self) -> list[int]:
        """Those that were seen, the commonest first."""
        return sorted(self._symbols_by_order, key=lambda order: -self._symbols_by_order[order])

    @property
    def mod(self) -> str:
        return "+".join(NAMES[order] for order in self.orders)

    def summary(self, span: Span | None = None) -> str:
        """One line, with the quality of `span` or of the whole."""
        if not self.total:
            return "searching"
        span = span or self.total
        return (
            f"{self.mod.upper()}: EVM {span.evm_percent:.1f}%, SNR {span.snr_db:.1f} dB, "
            f"carrier {span.carrier_hz:.1f} Hz, {span.baud:.1f} baud, "
            f"{self.total.symbols:,} symbols in {self.bursts:,} burst{'s' * (self.bursts != 1)}"
        )

    def row(self) -> dict[str, Any]:
        """The row of results.csv."""
        assert self.total
        return {
            "mod": self.mod,
            "symbols": self.total.symbols,
            "bursts": self.bursts,
            "evm_percent": round(self.total.evm_percent, 3),
            "snr_db": round(self.total.snr_db, 3),
            "carrier_hz": round(self.total.carrier_hz, 3),
            "cfo_hz": round(self.total.carrier_hz - self.wanted.carrier_hz, 3),
            "baud": round(self.total.baud, 4),
        }
