# SPDX-License-Identifier: GPL-3.0-or-later
"""The result files of ``linklab rx``."""

import json
import math
import time
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..support.files import make_writable_folder, move_aside, write_atomically
from ..support.records import check_folder, record_header
from ..tables.writing import csv_text
from .reception import Reception

_FIGURE = "reception"
_FILES = ("results.csv", "run.json", f"{_FIGURE}.png", f"{_FIGURE}.svg")


def check_reception_folder(folder: Path) -> None:
    check_folder(folder, "rx", _FILES)


def save_reception(
    folder: Path, reception: Reception, given: dict[str, Any], seconds: float
) -> str:
    """Write the files, after moving an earlier run's aside. Returns what to tell the user."""
    from ..report.reception_figure import reception_figure
    from ..report.style import save_figure

    make_writable_folder(folder)
    earlier = move_aside(folder, _FILES)
    write_atomically(folder / "run.json", _run_text(reception, given))
    write_atomically(folder / "results.csv", _table_text(reception, seconds))
    save_figure(
        reception_figure(reception.mode, reception.reading, reception.symbols), folder, _FIGURE
    )
    moved = f"; the earlier ones are now in {earlier}" if earlier else ""
    return f"Wrote {', '.join(_FILES)} to {folder}{moved}"


def _table_text(reception: Reception, seconds: float) -> str:
    reading, counts = reception.reading, reception.reading.counts
    low, high = counts.interval()
    row = {
        **asdict(reception.mode),
        "ebn0_db": reading.ebn0_db,
        "bits": counts.bits,
        "bit_errors": counts.bit_errors,
        "ber": counts.ber(),
        "ber_low": low,
        "ber_high": high,
        "ser": counts.ser(),
        "theory_ber": math.nan,  # nobody knows a real channel exactly
        "seconds": seconds,
        "frames": reading.frames,
        "frames_lost": reading.frames_lost,
        "evm_percent": reading.evm_percent,
        "snr_db": reading.snr_db,
        "cfo_hz": reading.cfo_hz,
        "esn0_db": reading.esn0_db,
        "clock_ppm": reading.clock_ppm,
        "symbols": counts.symbols,
        "symbol_errors": counts.symbol_errors,
    }
    return csv_text([{name: _cell(value) for name, value in row.items()}])


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return float(f"{value:.10g}") if math.isfinite(value) else None
    return value


def _run_text(reception: Reception, given: dict[str, Any]) -> str:
    run = {
        **record_header("rx"),
        "time": time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime()),
        "seed": reception.reading.seed,
        "link": asdict(reception.mode),
        "radio": {**given, "sample_rate_hz": reception.sample_rate_hz},
        "signal_s": reception.reading.signal_s,
    }
    return json.dumps(run, indent=2) + "\n"
