# SPDX-License-Identifier: GPL-3.0-or-later
"""A measured point, and a curve of them."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..linklab_python import error_counts
from ..links.link import Link
from .levels import tidy_db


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
    codeword_counts: error_counts | None = None  # of a coded link; a "bit" is a whole codeword
    channel_counts: error_counts | None = None  # of its coded bits, before the decoder
    theory_fer: float | None = None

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

    @property
    def lost_bits(self) -> int:
        """Sent, but never received. They are not among `bits`."""
        return self.counts.lost_bits

    @property
    def lost_share(self) -> float:
        """Of the bits sent."""
        sent = self.bits + self.lost_bits
        return self.lost_bits / sent if sent else math.nan

    @property
    def status(self) -> str:
        """Why the point has no error rate, or "" if it has one."""
        return "" if self.bits else "nothing received" if self.lost_bits else "no lock"

    # The rest are None without a code.

    @property
    def codewords(self) -> int | None:
        return self.codeword_counts and self.codeword_counts.bits

    @property
    def codeword_errors(self) -> int | None:
        return self.codeword_counts and self.codeword_counts.bit_errors

    @property
    def fer(self) -> float | None:
        """The share of codewords with any wrong data bit."""
        return self.codeword_counts and self.codeword_counts.ber()

    @property
    def fer_low(self) -> float | None:
        return self.codeword_counts and self.codeword_counts.interval()[0]

    @property
    def fer_high(self) -> float | None:
        return self.codeword_counts and self.codeword_counts.interval()[1]

    @property
    def channel_ber(self) -> float | None:
        """Of the coded bits, by the signs of their LLRs."""
        return self.channel_counts and self.channel_counts.bit_errors / self.channel_counts.bits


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
