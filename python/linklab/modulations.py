# SPDX-License-Identifier: GPL-3.0-or-later
"""The modulations by name: their points in label order, with mean energy 1."""

import re
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from .support.names import choose, squeeze


@dataclass(frozen=True)
class Modulation:
    name: str
    title: str
    kind: Literal["grid", "psk", "differential", "fsk"]
    points: tuple[complex, ...]
    symmetry: int  # equal turns of the circle that map the points onto each other

    @property
    def bits_per_symbol(self) -> int:
        return len(self.points).bit_length() - 1

    @property
    def differential(self) -> bool:
        return self.kind == "differential"

    @property
    def constant_amplitude(self) -> bool:
        return bool(np.allclose(np.abs(self.points), 1))


def _in_gray_order(positions: np.ndarray) -> np.ndarray:
    """Reorder by label, so that neighbouring positions' labels differ in one bit."""
    index = np.arange(len(positions))
    return positions[np.argsort(index ^ (index >> 1))]


def _grid(name: str, columns: int, rows: int, title: str = "") -> Modulation:
    real, imaginary = (_in_gray_order(np.arange(1 - n, n, 2)) for n in (columns, rows))
    points = (real + 1j * imaginary[:, None]).ravel()
    points /= np.sqrt(np.mean(np.abs(points) ** 2))
    return Modulation(name, title or name.upper(), "grid", tuple(points), 4 if rows > 1 else 2)


def _psk(order: int) -> Modulation:
    points = _in_gray_order(np.exp(2j * np.pi * np.arange(order) / order))
    return Modulation(f"{order}psk", f"{order}PSK", "psk", tuple(points), order)


_NATURAL_QPSK = tuple(point / 2**0.5 for point in (1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j))

MODULATIONS = {
    modulation.name: modulation
    for modulation in (
        _grid("qpsk", 2, 2),
        _grid("bpsk", 2, 1),
        Modulation("qpsk-natural", "QPSK, natural labels", "grid", _NATURAL_QPSK, 4),
        Modulation("dqpsk", "DQPSK", "differential", (1, 1j, -1j, -1), 4),
        _psk(8),
        _psk(16),
        _grid("4pam", 4, 1),
        _grid("8pam", 8, 1),
        _grid("16qam", 4, 4),
        _grid("64qam", 8, 8),
        _grid("256qam", 16, 16),
        Modulation("bfsk", "BFSK", "fsk", (1, 1j), 1),
    )
}
_OTHER_NAMES = {"2psk": "bpsk", "2pam": "bpsk", "4psk": "qpsk", "4qam": "qpsk", "2fsk": "bfsk"}


def find_modulation(name: str) -> Modulation:
    """Look a modulation up. Case and hyphens do not matter, and QAM16 is 16qam."""
    spelling = re.sub(r"^([a-z]+)(\d+)$", r"\2\1", squeeze(name))
    spelling = _OTHER_NAMES.get(spelling, spelling)
    return MODULATIONS.get(spelling) or MODULATIONS[choose("--mod", name, MODULATIONS)]


def constellation(name: str) -> Any:
    """A stock ``digital.constellation`` of mean energy 1 for a ``--mod`` name.

    All are Gray-labelled but "qpsk-natural". "dqpsk" holds the four phase steps, for the
    differential encoder. "bfsk" holds the two orthogonal tones as the points 1 and j.

    >>> constellation("16-QAM").bits_per_symbol()
    4
    """
    from gnuradio import digital

    modulation = find_modulation(name)
    return digital.constellation_calcdist(
        list(modulation.points), [], modulation.symmetry, 1, digital.constellation.NO_NORMALIZATION
    ).base()
