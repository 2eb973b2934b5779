# SPDX-License-Identifier: GPL-3.0-or-later
"""Moment-generating functions of the eigenvalues of H H^H, for a Rayleigh matrix H.

H has `modes` = min(tx, rx) non-zero eigenvalues, and `surplus` = |tx - rx|. Both results
rest on the polynomials that are orthogonal under the weight x^surplus exp(-x).
"""

from functools import cache
from math import factorial, lgamma

import numpy as np

_POWER_LAW_FROM = 1e14  # from this s on, the next term of the expansion in 1/s is rounding


def any_mode_mgf(s: np.ndarray, modes: int, surplus: int) -> np.ndarray:
    """E exp(-s x) for an eigenvalue picked at random.

    Its density is x^a exp(-x) times the mean of k! / (k + a)! L_k^a(x)^2 over k < modes.
    That is a polynomial, so Gauss-Laguerre quadrature is exact.
    """
    total = np.zeros_like(s)
    for node, weight in zip(*np.polynomial.laguerre.laggauss(modes + surplus), strict=True):
        x = node / (1 + s)
        before, laguerre = np.zeros_like(x), np.ones_like(x)
        for k in range(modes):
            total += weight * x**surplus * laguerre**2 * factorial(k) / factorial(k + surplus)
            following = ((2 * k + 1 + surplus - x) * laguerre - (k + surplus) * before) / (k + 1)
            before, laguerre = laguerre, following
    return total / (modes * (1 + s))


@cache
def _strongest_mode_distribution(modes: int, surplus: int) -> tuple[np.ndarray, np.ndarray]:
    """Values x of the largest eigenvalue, evenly spaced in log x, and their probabilities.

    Khatri's distribution function is a Hankel determinant of the weight's moments on
    [0, x]. It equals the product of the squared norms of the monic orthogonal polynomials
    there, which Stieltjes' recurrence gives without the determinant's cancellation.
    """
    step = 0.05
    x = np.exp(step * np.arange(-900, 100))
    nodes, weights = np.polynomial.legendre.leggauss(80)
    # One more node of no weight, at the end of the range, gives the derivative.
    u = np.append((nodes + 1) / 2, 1)
    weight = np.append(weights / 2, 0) * u**surplus * np.exp(-np.outer(x, u))

    log_cdf = modes * (modes + surplus) * np.log(x)
    slope = np.zeros_like(x)  # of log_cdf against log x
    before, norm_before = np.zeros_like(weight), np.ones_like(x)
    polynomial = np.ones_like(weight)
    for k in range(modes):
        norm = np.sum(weight * polynomial**2, axis=1)
        log_cdf += np.log(norm) - lgamma(k + 1) - lgamma(k + surplus + 1)
        slope += np.exp(-x) * polynomial[:, -1] ** 2 / norm
        centre = np.sum(weight * u * polynomial**2, axis=1) / norm
        following = (u - centre[:, None]) * polynomial - (norm / norm_before)[:, None] * before
        before, polynomial, norm_before = polynomial, following, norm
    probabilities = step * slope * np.exp(log_cdf)
    return x[probabilities > 0], probabilities[probabilities > 0]


def strongest_mode_mgf(s: np.ndarray, modes: int, surplus: int) -> np.ndarray:
    """E exp(-s x) for the largest eigenvalue."""
    x, probabilities = _strongest_mode_distribution(modes, surplus)
    limited = np.minimum(s, _POWER_LAW_FROM)
    mgf = np.array([np.exp(-np.outer(row, x)) @ probabilities for row in limited])
    return mgf * np.maximum(s / _POWER_LAW_FROM, 1) ** -(modes * (modes + surplus))
