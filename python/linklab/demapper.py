# SPDX-License-Identifier: GPL-3.0-or-later
"""The soft demapper, for arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import linklab_python as native
from .modulations import constellation

_LEAST_VARIANCE = 1e-12  # as in the block, so that LLRs stay finite


class Demapper:
    """Gives each bit's LLR, ln(P(0) / P(1)). Point x has likelihood ``exp(-|z - x|² / N0)``.

    >>> Demapper("bpsk").llrs([-0.5, 1.0], noise_variance=0.5).tolist()
    [4.0, -8.0]

    Args:
        mod: a modulation's name, or a stock constellation object.
        method: "exact" sums over the points; "max-log" keeps the nearest on either side.
    """

    def __init__(self, mod: Any, method: str = "exact") -> None:
        points = constellation(mod) if isinstance(mod, str) else mod
        self._block = native.soft_demapper(points, 0, 1, method)  # N0 = 1
        self.bits_per_symbol: int = points.bits_per_symbol()

    def llrs(self, symbols: ArrayLike, noise_variance: ArrayLike) -> np.ndarray:
        """Symbols of shape (..., n) give (..., n * bits_per_symbol), each label's highest first.

        The complex noise variance N0 is one number, or broadcasts against the symbols. Behind
        a receiver it is N0 / reliability, and infinity gives LLRs of 0.
        """
        received = np.atleast_1d(np.asarray(symbols, np.complex64))
        variance = np.asarray(noise_variance, float)
        if not np.all(variance >= 0):
            raise ValueError("noise_variance must be at least 0")
        reliability = np.broadcast_to(1 / np.maximum(variance, _LEAST_VARIANCE), received.shape)
        *batch, count = received.shape
        llrs = self._block.demap(received, reliability)
        return llrs.reshape(*batch, count * self.bits_per_symbol)
