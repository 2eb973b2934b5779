# SPDX-License-Identifier: GPL-3.0-or-later
"""What the theory functions accept, and how they refuse."""

from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..support.errors import InputError

MAX_ANTENNAS = 8


class NoExactTheory(InputError):
    """The link is valid, but no exact error rate is known for it. A kind of ValueError."""


def numbers(what: str, values: ArrayLike) -> np.ndarray:
    try:
        if values is not None and not np.iscomplexobj(values):
            return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{what}: {values!r} is not a real number or an array of them")


def from_db(what: str, level_db: ArrayLike) -> np.ndarray:
    with np.errstate(over="ignore"):
        return np.asarray(10 ** (numbers(what, level_db) / 10))


def count(what: str, value: Any, least: int = 1, most: float = np.inf) -> int:
    if not (isinstance(value, Real) and least <= float(value) <= most and value % 1 == 0):
        allowed = f"{least} or more" if most == np.inf else f"{least} to {most}"
        raise InputError(f"{what}: {value!r} is not allowed; use a whole number, {allowed}")
    return int(float(value))


def plain(result: ArrayLike) -> Any:
    """A float for a scalar argument, an array for an array."""
    array = np.asarray(result)
    return array if array.ndim else float(array)
