# SPDX-License-Identifier: GPL-3.0-or-later
"""Noise levels as users give them: 4, 0,3,6 or start:step:stop."""

import math
from collections.abc import Iterable
from typing import Any

from ..support.errors import InputError
from ..support.values import number

MAX_POINTS = 10_000
_LIMIT_DB = 200
_FORMS = "give dB as 4, 0,3,6 or start:step:stop"

AXIS_LABELS = {"ebn0": "Eb/N0 (dB)", "esn0": "Es/N0 (dB)", "snr": "SNR (dB)"}


def parse_levels(flag: str, levels: Any) -> list[float]:
    """Distinct levels in dB, in rising order, from text, a number, or several numbers."""
    parts: Any = levels.split(",") if isinstance(levels, str) else levels
    found: set[float] = set()
    several = isinstance(parts, Iterable) and getattr(parts, "ndim", None) != 0
    for part in parts if several else [parts]:
        is_range = isinstance(part, str) and ":" in part
        values = _range(flag, part) if is_range else [_level(flag, part)]
        found.update(tidy_db(value) for value in values)
        if len(found) > MAX_POINTS:
            raise InputError(f"{flag}: more than {MAX_POINTS:,} points; give fewer")
    if not found:
        raise InputError(f"{flag}: no level; {_FORMS}")
    return sorted(found)


def tidy_db(level_db: float) -> float:
    """Without the dust of arithmetic, so that 0.1 * 3 is the point 0.3."""
    return round(level_db, 9) + 0.0


def _level(flag: str, text: Any) -> float:
    try:
        return number(flag, text, -_LIMIT_DB, _LIMIT_DB)
    except InputError as error:
        raise InputError(f"{error}; {_FORMS}") from None


def _range(flag: str, text: str) -> list[float]:
    if text.count(":") != 2:
        raise InputError(f"{flag}: {text!r} is no range; {_FORMS}")
    start, step, stop = (_level(flag, part) for part in text.split(":"))
    if step == 0 or (stop - start) * step < 0:
        raise InputError(
            f"{flag}: the range {text} is empty; the step of start:step:stop must lead from the "
            "start to the stop, as in 0:2:10 or 10:-2:0"
        )
    steps = (stop - start) / step + 1e-9
    if steps >= MAX_POINTS:
        raise InputError(f"{flag}: {text} has more than {MAX_POINTS:,} points; take a larger step")
    return [start + step * index for index in range(math.floor(steps) + 1)]
