# SPDX-License-Identifier: GPL-3.0-or-later
"""The ``--out`` folder of ``linklab scope``."""

import csv
import io
import itertools
import os
import warnings
from pathlib import Path

import numpy as np

from ..files import write_atomically
from ..report.style import save_figure
from .figure import scope_figure
from .watching import Observation

SYMBOLS = "symbols.cf32"
_NAMES = (SYMBOLS, "results.csv", "scope.png", "scope.svg")
_DRAWN_RUNS, _RUN_SYMBOLS = 200, 100


def save(folder: Path, name: str, seen: Observation, new_symbols: Path) -> list[Path]:
    """Moves `new_symbols`, if there are any, into place. Returns the files."""
    _keep_earlier(folder)
    paths = []
    symbols = np.empty(0, np.complex64)
    if seen.measurement.total and new_symbols.exists():
        paths = [new_symbols.replace(folder / SYMBOLS), folder / "results.csv"]
        symbols = _spread_sample(paths[0])
        row, text = seen.measurement.row(), io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([row.keys(), row.values()])
        write_atomically(paths[1], text.getvalue())
    return paths + save_figure(scope_figure(name, seen, symbols), folder, "scope")


def _keep_earlier(folder: Path) -> None:
    """Symbols from a radio cannot be had again."""
    if earlier := [folder / name for name in _NAMES if os.path.lexists(folder / name)]:
        places = (folder / f"earlier-{number}" for number in itertools.count(1))
        place = next(place for place in places if not place.exists())
        place.mkdir()
        for path in earlier:
            path.rename(place / path.name)
        warnings.warn(f"{folder} held results; they are now in {place}", stacklevel=1)


def _spread_sample(path: Path) -> np.ndarray:
    """Few enough symbols to draw, from all over the file."""
    size = np.dtype(np.complex64).itemsize
    count = path.stat().st_size // size
    starts = range(0, count, max(_RUN_SYMBOLS, count // _DRAWN_RUNS))
    return np.concatenate(
        [np.fromfile(path, np.complex64, _RUN_SYMBOLS, offset=start * size) for start in starts]
    )
