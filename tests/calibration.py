# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether bits with the LLR L are wrong 1 / (1 + e^|L|) of the time."""

import itertools

import numpy as np
from scipy.special import expit

SIGMAS = 4.5
EDGES = (0, 1, 2, 3, 4.5, 6, 9, np.inf)


def bits_of(labels, bits_per_symbol):
    shifts = np.arange(bits_per_symbol)[::-1]
    return (np.asarray(labels)[..., None] >> shifts & 1).ravel()


def assert_calibrated(llrs, bits, group=1, scale_error=0):
    """In each range of |L|. Bits in one `group` may hang together, as in one fade.

    A receiver that rests on an approximation states its `scale_error`: the errors must lie
    between those that LLRs so much larger and so much smaller would promise.
    """
    assert len(llrs) == len(bits) and np.all(np.isfinite(llrs))
    size, wrong = np.abs(llrs).astype(float), (llrs < 0) != bits
    assert wrong.sum() > 500, "too few errors to tell"
    chance, most, least = (expit(-size * (1 + k * scale_error)) for k in (0, -1, 1))
    starts = np.arange(0, len(bits), group)
    for low, high in itertools.pairwise(EDGES):
        inside = (size >= low) & (size < high)
        surprises = np.add.reduceat(inside * (wrong - chance), starts)
        spread = np.sqrt(max(np.sum(surprises**2), chance[inside].sum(), 1))
        errors, promised = wrong[inside].sum(), chance[inside].sum()
        assert (
            least[inside].sum() - SIGMAS * spread <= errors <= most[inside].sum() + SIGMAS * spread
        ), f"|L| from {low} to {high}: {errors} errors, {promised:.0f} ± {spread:.0f} promised"


def best_scale(llrs, bits):
    """The factor that makes the LLRs fit the bits best: 1 if they are calibrated."""
    signed, scale = np.where(bits, -llrs, llrs).astype(float), 0.3
    for _ in range(12):  # Newton's method on the cross-entropy
        chance = expit(-scale * signed)
        scale += np.sum(chance * signed) / np.sum(chance * (1 - chance) * signed**2)
    return scale
