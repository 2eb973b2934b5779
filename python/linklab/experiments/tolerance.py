# SPDX-License-Identifier: GPL-3.0-or-later
"""How far a right measurement can stray by chance.

Every range here is left by chance less than once in 10^8, so that the two thousand or so
comparisons of a whole run pass with any seed.
"""

import math
from collections.abc import Callable

from ..linklab_python import error_counts

FALSE_ALARM = 1e-8
_EXPONENT = math.log(2 / FALSE_ALARM)
SIGMAS = math.sqrt(2 * _EXPONENT)  # the same bound for a Gaussian: 6.2

_FEWEST_ERRORS = 30  # independent ones; fewer say too little of the groups' spread


def independent_trials(counts: error_counts) -> float:
    """The number of independent bits that would surely measure the error rate as well."""
    worst_case = counts.groups  # all the bits of a group stand or fall together
    events, errors = counts.independent_errors(), counts.bit_error_sum
    if events < _FEWEST_ERRORS or counts.ber() >= 1:
        return worst_case
    scatter = counts.group_square_sum - errors**2 / counts.groups
    clustering = scatter / (errors * (1 - counts.ber()))  # 1 for independent bits
    if not counts.weighted:
        clustering = max(clustering, 1)
    clustering *= 1 + SIGMAS * math.sqrt(2 / events)  # for it is only a measurement too
    return max(worst_case, counts.bits / clustering)


def rate_range(rate: float, trials: float) -> tuple[float, float]:
    """What can be measured of a true error rate, by Chernoff's bound."""
    return _edges(rate, lambda measured: trials * _divergence(measured, rate))


def confidence_range(measured: float, trials: float) -> tuple[float, float]:
    """The true error rates that could have given this measurement."""
    return _edges(measured, lambda rate: trials * _divergence(measured, rate))


def power_range(samples: float) -> tuple[float, float]:
    """Measured over true mean power of so many real Gaussian samples."""

    def exponent(ratio: float) -> float:
        return samples / 2 * (ratio - 1 - math.log(ratio)) if ratio else math.inf

    return _edge(1, 0, exponent), _edge(1, 100, exponent)


def _divergence(measured: float, rate: float) -> float:
    shares = ((measured, rate), (1 - measured, 1 - rate))
    return sum(a * math.log(a / b) if b else math.inf for a, b in shares if a)


def _edges(centre: float, exponent: Callable[[float], float]) -> tuple[float, float]:
    return _edge(centre, 0, exponent), _edge(centre, 1, exponent)


def _edge(inside: float, outside: float, exponent: Callable[[float], float]) -> float:
    """Where the exponent passes the bound, on the way from `inside` to `outside`."""
    if exponent(outside) <= _EXPONENT:
        return outside
    for _ in range(100):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if exponent(middle) <= _EXPONENT else (inside, middle)
    return inside
