# SPDX-License-Identifier: GPL-3.0-or-later
"""Bit and symbol error rates at symbol level, with perfect channel knowledge."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..modulations import find_modulation
from ..support.errors import InputError
from ._arguments import from_db, numbers, plain
from ._craig import Exponentials, bit_errors, symbol_errors
from ._receivers import Mgf, gain_mgf

_TERMS_AT_ONCE = 1 << 14  # keeps the work in cache, and memory flat for long arrays
_SEARCH_RANGE_DB = (-400.0, 3000.0)
_BISECTIONS = 46  # to 5e-11 dB


def _mean_rate(form: Exponentials, mgf: Mgf, esn0: np.ndarray) -> np.ndarray:
    levels, rates = esn0.ravel(), np.empty(esn0.size)
    batch = max(1, _TERMS_AT_ONCE // form.weights.size)
    with np.errstate(over="ignore", under="ignore"):
        for start in range(0, levels.size, batch):
            part = slice(start, start + batch)
            # Summed row by row, so a point's value does not depend on its neighbours.
            rates[part] = np.sum(mgf(np.outer(levels[part], form.exponents)) * form.weights, axis=1)
    return rates.reshape(esn0.shape)


def ber(
    mod: str,
    ebn0_db: ArrayLike,
    *,
    channel: str = "awgn",
    tx: int = 1,
    rx: int = 1,
    scheme: str | None = None,
    branch_gains: ArrayLike | None = None,
) -> Any:
    """The exact bit error rate, in the shape of `ebn0_db`.

    With the rate in AWGN written as an integral of w(t) exp(-a(t) Es/N0), and M(s) the mean
    of exp(-s x) over the receiver's gain in SNR x,

        BER = integral of w(t) M(a(t) k Eb/N0) dt,    k bits per symbol.

    Eb/N0 is per receive antenna, and the total transmit power is 1. The keywords are the
    flags of ``linklab sweep``; no `scheme` means "mrc". DQPSK is detected differentially,
    after any combiner, with the channel constant over both symbols. BFSK is coherent.

    Raises `NoExactTheory` for LMMSE, ML and svd-repeat with several streams, for EGC of
    more than two fading branches, and for ZF, svd and beamform on a matrix of unequal rows.

    >>> ber("16qam", [-4, 8]).round(6).tolist()
    [0.23671, 0.009247]
    >>> print(f"{ber('qpsk', 25, channel='rayleigh', tx=2, rx=2, scheme='alamouti'):.3e}")
    2.138e-10
    """
    modulation = find_modulation(mod)
    mgf = gain_mgf(channel, tx, rx, scheme, branch_gains)
    esn0 = from_db("ebn0_db", ebn0_db) * modulation.bits_per_symbol
    return plain(_mean_rate(bit_errors(modulation), mgf, np.asarray(esn0)))


def ser(
    mod: str,
    ebn0_db: ArrayLike,
    *,
    channel: str = "awgn",
    tx: int = 1,
    rx: int = 1,
    scheme: str | None = None,
    branch_gains: ArrayLike | None = None,
) -> Any:
    """The exact symbol error rate. The arguments are those of `ber`, so the level is Eb/N0.

    For QPSK in AWGN it is 2 p - p^2, where p = Q(sqrt(2 Eb/N0)).

    >>> round(ser("qpsk", 0), 5)
    0.15111
    """
    modulation = find_modulation(mod)
    mgf = gain_mgf(channel, tx, rx, scheme, branch_gains)
    esn0 = from_db("ebn0_db", ebn0_db) * modulation.bits_per_symbol
    return plain(_mean_rate(symbol_errors(modulation), mgf, np.asarray(esn0)))


def ebn0_for_ber(
    mod: str,
    ber: ArrayLike,
    *,
    channel: str = "awgn",
    tx: int = 1,
    rx: int = 1,
    scheme: str | None = None,
    branch_gains: ArrayLike | None = None,
) -> Any:
    """The Eb/N0 in dB at which the link has this bit error rate, between 0 and 0.5.

    >>> round(ebn0_for_ber("8psk", 0.01), 2)
    7.29
    """
    modulation = find_modulation(mod)
    mgf = gain_mgf(channel, tx, rx, scheme, branch_gains)
    target = numbers("ber", ber)
    possible = (target > 0) & (target < 0.5)
    if not possible.all():
        raise InputError(f"ber: no Eb/N0 gives {target[~possible][0]:g}; use above 0 and under 0.5")

    def too_many_errors(ebn0_db: np.ndarray) -> np.ndarray:
        esn0 = np.asarray(10 ** (ebn0_db / 10) * modulation.bits_per_symbol)
        return _mean_rate(bit_errors(modulation), mgf, esn0) > target

    low, high = (np.full(target.shape, end) for end in _SEARCH_RANGE_DB)
    if np.any(too_many_errors(high)):
        raise InputError(f"ber: this link does not get down to {target.min():g} at any Eb/N0")
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        above = too_many_errors(middle)
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return plain((low + high) / 2)
