# SPDX-License-Identifier: GPL-3.0-or-later
"""Results as a table to read."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from .levels import AXIS_LABELS
from .points import Curve, Point, levels_db

_COUNT_COLUMNS = ("bits", "errors", "BER", "95% interval")
_CODEWORD_COLUMNS = ("codewords", "wrong", "FER")


def table_text(curves: Sequence[Curve], unit: str, title: str) -> str:
    points = [point for curve in curves for point in curve.points]
    header = [AXIS_LABELS[unit], *_COUNT_COLUMNS, "theory"]
    if any(point.codeword_counts for point in points):
        header += _CODEWORD_COLUMNS
    if any(point.counts.slips or point.lost_bits for point in points):
        header += ("lost bits", "lost", "extra bits", "slips")
    header.append("Mbit/s")
    sections: list[tuple[str, list[Sequence[str]]]] = []
    for curve in curves:
        pairs = zip(levels_db(curve, unit), curve.points, strict=True)
        rows = [row for pair in pairs for row in _rows(*pair)]
        sections.append(
            (
                curve.label,
                [[level, *(row.get(name, "") for name in header[1:])] for level, row in rows],
            )
        )
    every_line = [header, *(line for _, lines in sections for line in lines)]
    widths = [max(map(len, column)) for column in zip(*every_line, strict=True)]

    def aligned(cells: Sequence[str]) -> str:
        return "  ".join(map(str.rjust, cells, widths)).rstrip()

    text = [title, aligned(header)]
    for label, lines in sections:
        text += [label] * (len(sections) > 1) + [aligned(line) for line in lines]
    return "\n".join(filter(None, text))


def _rows(level_db: float, point: Point) -> Iterator[tuple[str, dict[str, str]]]:
    """The point's line, then one for each stream: the first cell, and the others by column."""
    counts = point.counts
    cells = dict(zip(_COUNT_COLUMNS, _count_cells(counts), strict=True))
    if point.status:
        cells["BER"] = point.status
    if point.theory_ber is not None:
        cells["theory"] = f"{point.theory_ber:.3e}"
    if point.codeword_counts:
        cells.update(zip(_CODEWORD_COLUMNS, _count_cells(point.codeword_counts), strict=False))
    if point.bits or point.lost_bits:
        cells["lost bits"], cells["lost"] = f"{point.lost_bits:,}", f"{100 * point.lost_share:.3g}%"
        cells["extra bits"], cells["slips"] = f"{counts.extra_bits:,}", f"{counts.slips:,}"
    if point.seconds:
        cells["Mbit/s"] = f"{point.bits / point.seconds / 1e6:.1f}"
    yield f"{level_db:g}", cells
    for number, stream in enumerate(point.stream_counts, start=1):
        yield f"stream {number}", dict(zip(_COUNT_COLUMNS, _count_cells(stream), strict=True))


def _count_cells(counts: Any) -> Sequence[str]:
    if not counts.bits:
        return "0", "", "", ""
    low, high = counts.interval()
    # Enough digits that the ends differ, and one more for the rate between them.
    decimals = max(2, math.ceil(math.log10(high / (high - low)))) if high > low else 2
    ber = f"{counts.ber():.{decimals + 1}e}" if counts.bit_errors else f"< {high:.2e}"
    interval = f"{low:.{decimals}e} to {high:.{decimals}e}"
    return f"{counts.bits:,}", f"{counts.bit_errors:,}", ber, interval
