# SPDX-License-Identifier: GPL-3.0-or-later
"""The ``--out`` folder of ``linklab scope``."""

import json
import warnings
from dataclasses import asdict
from pathlib import Path

import numpy as np

from ..support.files import move_aside, write_atomically
from ..support.records import check_folder, record_header
from ..tables.writing import csv_text
from .watching import Observation

SYMBOLS = "symbols.cf32"
_NAMES = (SYMBOLS, "results.csv", "run.json", "scope.png", "scope.svg")
_DRAWN_RUNS, _RUN_SYMBOLS = 200, 100


def check_scope_folder(folder: Path) -> None:
    check_folder(folder, "scope", ("results.csv", "run.json"))


def save(folder: Path, name: str, seen: Observation, new_symbols: Path) -> list[Path]:
    """Moves `new_symbols`, if there are any, into place. Returns the files."""
    from ..report.style import save_figure
    from .figure import scope_figure

    if earlier := move_aside(folder, _NAMES):
        warnings.warn(f"{folder} held results; they are now in {earlier}", stacklevel=1)
    paths = []
    symbols = np.empty(0, np.complex64)
    if seen.measurement and new_symbols.exists():
        paths = [new_symbols.replace(folder / SYMBOLS), folder / "results.csv", folder / "run.json"]
        symbols = _spread_sample(paths[0])
        write_atomically(paths[2], _run_text(name, seen))
        write_atomically(
            paths[1], csv_text([seen.measurement.row(seen.wanted.carrier_hz, seen.centre_hz)])
        )
    new_symbols.unlink(missing_ok=True)
    return paths + save_figure(scope_figure(name, seen, symbols), folder, "scope")


def _run_text(name: str, seen: Observation) -> str:
    run = {
        **record_header("scope"),
        "source": name,
        "wanted": asdict(seen.wanted),
        "other_signals_hz": [round(offset_hz, 1) for offset_hz in seen.others_hz],
        "signal_s": seen.length_s,
    }
    return json.dumps(run, indent=2) + "\n"


def _spread_sample(path: Path) -> np.ndarray:
    """Few enough symbols to draw, from all over the file."""
    size = np.dtype(np.complex64).itemsize
    count = path.stat().st_size // size
    starts = range(0, count, max(_RUN_SYMBOLS, count // _DRAWN_RUNS))
    return np.concatenate(
        [np.fromfile(path, np.complex64, _RUN_SYMBOLS, offset=start * size) for start in starts]
    )
