# SPDX-License-Identifier: GPL-3.0-or-later
"""Results as a table to read."""

from collections.abc import Sequence
from typing import Any

from .levels import AXIS_LABELS
from .points import Curve, Point, levels_db


def table_text(curves: Sequence[Curve], unit: str, title: str) -> str:
    heading = (AXIS_LABELS[unit], "bits", "errors", "BER", "95% interval")
    coded = any(point.codeword_counts for curve in curves for point in curve.points)
    sections: list[tuple[str, list[Sequence[str]]]] = []
    for curve in curves:
        levels = levels_db(curve, unit)
        groups = [_lines(*pair, coded) for pair in zip(levels, curve.points, strict=True)]
        sections.append((curve.label, [line for group in groups for line in group]))
    header = (*heading, "theory", *("codewords", "wrong", "FER") * coded, "Mbit/s")
    every_line = [header, *(line for _, lines in sections for line in lines)]
    widths = [max(map(len, column)) for column in zip(*every_line, strict=True)]

    def aligned(cells: Sequence[str]) -> str:
        return "  ".join(map(str.rjust, cells, widths)).rstrip()

    text = [title, aligned(header)]
    for label, lines in sections:
        text += [label] * (len(sections) > 1) + [aligned(line) for line in lines]
    return "\n".join(filter(None, text))


def _lines(level_db: float, point: Point, coded: bool) -> list[Sequence[str]]:
    theory = "" if point.theory_ber is None else f"{point.theory_ber:.3e}"
    rate = f"{point.bits / point.seconds / 1e6:.1f}" if point.seconds else ""
    blank = [""] * 3 * coded
    words = _count_cells(point.codeword_counts)[:3] if point.codeword_counts else blank
    lines: list[Sequence[str]] = [
        (f"{level_db:g}", *_count_cells(point.counts), theory, *words, rate)
    ]
    for number, counts in enumerate(point.stream_counts, start=1):
        lines.append((f"stream {number}", *_count_cells(counts), "", *blank, ""))
    return lines


def _count_cells(counts: Any) -> Sequence[str]:
    if not counts.bits:
        return "0", "", "no lock", ""
    low, high = counts.interval()
    ber = f"{counts.ber():.3e}" if counts.bit_errors else f"< {high:.2e}"
    return f"{counts.bits:,}", f"{counts.bit_errors:,}", ber, f"{low:.2e} to {high:.2e}"
