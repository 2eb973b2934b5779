# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks of numbers, as flags or as arguments."""

import math
from typing import Any

from .errors import InputError


def flag_of(setting: str) -> str:
    return "--" + setting.replace("_", "-")


def _as_float(value: Any) -> float:
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def number(flag: str, value: Any, least: float, most: float) -> float:
    """`value` as a float from `least` to `most`. NaN is never in range."""
    if not least <= _as_float(value) <= most:
        raise InputError(f"{flag}: {value!r} is not a number from {least:g} to {most:g}")
    return float(value) + 0.0  # no negative zero


def whole_number(flag: str, value: Any, least: int, most: int) -> int:
    """The same for an integer, which may be written as 1e6."""
    if not (least <= _as_float(value) <= most and float(value).is_integer()):
        raise InputError(f"{flag}: {value!r} is not a whole number from {least:,} to {most:,}")
    try:
        return int(value)  # exact beyond 2^53
    except ValueError:
        return int(float(value))
