# SPDX-License-Identifier: GPL-3.0-or-later
"""How well phase and channel can be estimated."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..support.errors import InputError
from ..support.names import choose
from ._arguments import MAX_ANTENNAS, count, from_db, numbers, plain


def _at_least(what: str, values: ArrayLike, least: int) -> np.ndarray:
    counts = numbers(what, values)
    if not np.all(counts >= least):
        raise InputError(f"{what}: {counts.min():g} is too few; use {least} or more")
    return counts


def phase_crb_rad(esn0_db: ArrayLike, symbols: ArrayLike, rx: int = 1) -> Any:
    """The Cramer-Rao bound on the rms error of a carrier phase estimate.

        rms error >= 1 / sqrt(2 symbols rx Es/N0)

    This is the bound for known symbols, which no blind estimator beats. It holds in fading
    too, with the mean Es/N0 per antenna. `esn0_db` and `symbols` broadcast together.

    >>> round(phase_crb_rad(10, 500), 6)
    0.01
    """
    rx = count("rx", rx, 1, MAX_ANTENNAS)
    information = 2 * _at_least("symbols", symbols, 1) * rx * from_db("esn0_db", esn0_db)
    with np.errstate(divide="ignore"):
        return plain(1 / np.sqrt(information))


def pilot_error_variance(
    esn0_db: ArrayLike, pilots: ArrayLike, tx: int = 1, method: str = "lmmse"
) -> Any:
    """The mean squared error of one entry of a Rayleigh channel estimated from pilots.

        "ls": e = N0 tx / pilots        "lmmse": e / (1 + e)

    `esn0_db` is 1 / N0 in dB: Eb/N0 times the data bits per channel use, of all antennas
    together. `pilots` counts orthogonal pilot vectors, and broadcasts with `esn0_db`.

    >>> round(pilot_error_variance(0, 8, tx=2), 6)
    0.2
    """
    tx = count("tx", tx, 1, MAX_ANTENNAS)
    prior = choose("method", method, ("lmmse", "ls")) == "lmmse"
    information = _at_least("pilots", pilots, tx) / tx * from_db("esn0_db", esn0_db)
    with np.errstate(divide="ignore"):
        return plain(1 / (prior + information))
