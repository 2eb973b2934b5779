# SPDX-License-Identifier: GPL-3.0-or-later
"""Tanh-sinh quadrature. Its nodes crowd at the ends, where our integrands change fast."""

import numpy as np

_STEP = 1 / 32
_STEPS_EACH_WAY = 102  # beyond them the weights are under 1e-16


def tanh_sinh(start: float, stop: float) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights for an integral from `start` to `stop`."""
    t = _STEP * np.arange(-_STEPS_EACH_WAY, _STEPS_EACH_WAY + 1)
    u = np.pi / 2 * np.sinh(t)
    length = stop - start
    nodes = start + length / (1 + np.exp(-2 * u))
    return nodes, length * _STEP * np.pi / 4 * np.cosh(t) / np.cosh(u) ** 2
