# SPDX-License-Identifier: GPL-3.0-or-later
"""Results as the rows of results.csv."""

import math
from collections.abc import Iterable
from typing import Any

from .points import Curve, Point, levels_db

_CODED_COLUMNS = (
    *("codewords", "codeword_errors", "fer", "fer_low", "fer_high", "theory_fer", "channel_ber"),
)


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
                "overhead": curve.link.framing.overhead if curve.link else None,
                "complete": point.complete,
                **({} if curve.link else _losses(point)),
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


def _losses(point: Point) -> dict[str, Any]:
    return {
        "lost_bits": point.lost_bits,
        "lost_share": point.lost_share,
        "extra_bits": point.counts.extra_bits,
        "slips": point.counts.slips,
        "status": point.status or None,
    }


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
    if point.codeword_counts:
        row |= {name: getattr(point, name) for name in _CODED_COLUMNS}
    if point.channel_counts:  # the sink saw data bits, and no symbols
        row |= dict.fromkeys(("symbols", "symbol_errors", "ser"))
    for number, stream in enumerate(point.stream_counts, start=1):
        row[f"ber_stream_{number}"] = stream.ber()
    return row
