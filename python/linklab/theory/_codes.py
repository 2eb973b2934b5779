# SPDX-License-Identifier: GPL-3.0-or-later
"""What a code can do at best, and what Hamming's does with hard decisions."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import bdtrc, logsumexp

from ..modulations import Modulation, find_modulation
from ..support.errors import InputError
from ..support.values import number
from ._arguments import NoExactTheory, numbers, plain
from ._craig import Exponentials
from ._rates import _rate_curve

_HAMMING_LENGTHS = {2**m - 1 - m: 2**m - 1 for m in range(2, 9)}  # by data bits


def _hamming_arguments(data_bits: int, channel_ber: ArrayLike) -> tuple[int, np.ndarray]:
    if data_bits not in _HAMMING_LENGTHS:
        sizes = ", ".join(map(str, _HAMMING_LENGTHS))
        raise InputError(f"data_bits: a Hamming code has {sizes}, not {data_bits!r}")
    p = numbers("channel_ber", channel_ber)
    if np.any((p < 0) | (p > 1)):
        raise InputError("channel_ber: give probabilities, from 0 to 1")
    return _HAMMING_LENGTHS[data_bits], p


def hamming_fer(data_bits: int, channel_ber: ArrayLike) -> Any:
    """The share of wrong codewords behind a hard decoder: those with two errors or more.

    >>> round(hamming_fer(4, 0.01), 6)
    0.002031
    """
    n, p = _hamming_arguments(data_bits, channel_ber)
    return plain(bdtrc(1, n, p))


def hamming_ber(data_bits: int, channel_ber: ArrayLike) -> Any:
    """The BER behind a hard decoder, where bits err independently with probability p.

    With A(w) codewords of weight w, the decoder leaves w errors of a pattern that is a codeword,
    adds one to each of (w + 1) A(w + 1) patterns of that weight, and takes one from the rest.

    >>> round(hamming_ber(4, 0.01), 6)
    0.000874
    """
    n, p = _hamming_arguments(data_bits, channel_ber)
    codewords, rate = [1, 0], np.zeros_like(p)
    for w in range(1, n + 1):
        mended = (n - w + 1) * codewords[w - 1]
        worsened = math.comb(n, w) - codewords[w] - mended
        codewords.append(worsened // (w + 1))
        left = (w - 1) * mended + w * codewords[w] + (w + 1) * worsened
        rate = rate + left / n * p**w * (1 - p) ** (n - w)
    return plain(rate)


def _equivocation(points: np.ndarray, sent: np.ndarray, esn0: float) -> float:
    """H(X | Y) in bits, for real or complex points. `sent` stands for all by symmetry."""
    noise = np.linspace(-6, 6, 49 if np.iscomplexobj(points) else 193)  # each axis has variance 1/2
    if np.iscomplexobj(points):
        noise = (noise + 1j * noise[:, None]).ravel()
    density = np.exp(-(np.abs(noise) ** 2))
    offsets = math.sqrt(esn0) * (sent[:, None] - points)[..., None] + noise
    logs = logsumexp(np.abs(noise) ** 2 - np.abs(offsets) ** 2, axis=1)
    return float(np.mean(logs @ density) / density.sum() / math.log(2))


@functools.cache
def _lost_share(modulation: Modulation) -> Exponentials:
    """H(X | Y) per bit sent, as a sum of exponentials in Es/N0, to be averaged over fades."""
    points = np.array(modulation.points, complex)
    parts = [(points, points[:1])]
    if modulation.kind == "grid":
        parts = [
            (levels := np.unique(axis.round(9)), levels) for axis in (points.real, points.imag)
        ]
    slowest = np.sort(np.abs(points - points[0]))[1] ** 2 / 4
    esn0 = np.geomspace(1e-6, 30, 150) / slowest
    lost = np.array([sum(_equivocation(*part, each) for part in parts) for each in esn0])
    exponents = slowest * np.geomspace(0.8, 30 / slowest, 40)
    weights = np.linalg.lstsq(np.exp(-np.outer(esn0, exponents)), lost, rcond=1e-9)[0]
    return Exponentials(weights=weights / modulation.bits_per_symbol, exponents=exponents)


def capacity_limit_db(mod: str, code_rate: float, **link: Any) -> float:
    """The least Eb/N0 at which a code of this rate can be free of errors, to 0.001 dB.

    There the mutual information between the modulation's equally likely points and the
    receiver's output, averaged over the fades, equals the data bits per symbol. The keywords are
    those of `ber`. For DQPSK it is the limit of QPSK, whose points it sends.

    >>> round(capacity_limit_db("bpsk", 1 / 2), 3)
    0.187
    """
    from scipy.optimize import brentq  # slow to load

    rate = number("code_rate", code_rate, 1e-3, 0.9999)
    coherent = "qpsk" if find_modulation(mod).differential else mod
    lost = _rate_curve(_lost_share, coherent, **link)

    def surplus(ebn0_db: float) -> float:
        return 1 - float(lost(ebn0_db + 10 * math.log10(rate))) - rate

    if surplus(200) <= 0:
        raise NoExactTheory("no Eb/N0 is enough, since no signal arrives")
    return float(brentq(surplus, -200, 200, xtol=1e-6))
