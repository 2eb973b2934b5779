# SPDX-License-Identifier: GPL-3.0-or-later
"""Results as rows: for results.csv, and for reading."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from ..links.framing import framing_of
from .levels import AXIS_LABELS
from .results import Curve, Point, SweepResult, levels_db


def result_rows(curves: Iterable[Curve]) -> list[dict[str, Any]]:
    """A row for each point, with None where there is no value."""
    rows = []
    for curve in curves:
        levels = zip(levels_db(curve, "esn0"), levels_db(curve, "snr"), strict=True)
        for point, (esn0_db, snr_db) in zip(curve.points, levels, strict=True):
            measured = {
                "ebn0_db": point.ebn0_db,
                "esn0_db": float(esn0_db),
                "snr_db": float(snr_db),
                **_counts_and_rates(point),
                "overhead": framing_of(curve.link).overhead if curve.link else None,
                "complete": point.complete,
            }
            # A flowgraph's parameter may be named like one of our columns.
            taken = {"curve", *measured}
            settings = {
                f"set_{name}" if name in taken else name: value
                for name, value in curve.settings.items()
            }
            rows.append({"curve": curve.label, **settings, **measured})
    return [
        {name: None if _is_nan(value) else value for name, value in row.items()} for row in rows
    ]


def _is_nan(value: Any) -> bool:
    return isinstance(value, float) and math.isnan(value)


def _counts_and_rates(point: Point) -> dict[str, Any]:
    counts = point.counts
    low, high = counts.interval() if counts.bits else (None, None)
    row = {
        "bits": counts.bits,
        "bit_errors": counts.bit_errors,
        "ber": point.ber,
        "ber_low": low,
        "ber_high": high,
        "theory_ber": point.theory_ber,
        "symbols": counts.symbols,
        "symbol_errors": counts.symbol_errors,
        "ser": point.ser,
        "theory_ser": point.theory_ser,
        "independent_errors": round(counts.independent_errors(), 1),
        "seconds": round(point.seconds, 6),
    }
    for number, stream in enumerate(point.stream_counts, start=1):
        row[f"ber_stream_{number}"] = stream.ber()
    return row


def table_text(result: SweepResult) -> str:
    heading = (AXIS_LABELS[result.unit], "bits", "errors", "BER", "95% interval")
    sections: list[tuple[str, list[Sequence[str]]]] = []
    for curve in result:
        levels = levels_db(curve, result.unit)
        groups = [_lines(*pair) for pair in zip(levels, curve.points, strict=True)]
        sections.append((curve.label, [line for group in groups for line in group]))
    header = (*heading, "theory", "Mbit/s")
    every_line = [header, *(line for _, lines in sections for line in lines)]
    widths = [max(map(len, column)) for column in zip(*every_line, strict=True)]

    def aligned(cells: Sequence[str]) -> str:
        return "  ".join(map(str.rjust, cells, widths)).rstrip()

    text = [result.title, aligned(header)]
    for label, lines in sections:
        text += [label] * (len(sections) > 1) + [aligned(line) for line in lines]
    return "\n".join(filter(None, text))


def _lines(level_db: float, point: Point) -> list[Sequence[str]]:
    theory = "" if point.theory_ber is None else f"{point.theory_ber:.3e}"
    rate = f"{point.bits / point.seconds / 1e6:.1f}" if point.seconds else ""
    lines: list[Sequence[str]] = [(f"{level_db:g}", *_count_cells(point.counts), theory, rate)]
    for number, counts in enumerate(point.stream_counts, start=1):
        lines.append((f"stream {number}", *_count_cells(counts), "", ""))
    return lines


def _count_cells(counts: Any) -> Sequence[str]:
    if not counts.bits:
        return "0", "", "no lock", ""
    low, high = counts.interval()
    ber = f"{counts.ber():.3e}" if counts.bit_errors else f"< {high:.2e}"
    return f"{counts.bits:,}", f"{counts.bit_errors:,}", ber, f"{low:.2e} to {high:.2e}"
