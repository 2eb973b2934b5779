# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether a measured error rate agrees with a known one, judged from the counts."""

import math

from gnuradio import linklab

SIGMAS = 4.5  # passed by chance in all but 1 of 150,000 comparisons


def measure(link, bits, **level):
    return linklab.sweep(link, **level, min_errors=0, max_bits=bits, jobs=1)[0].points[0]


def standard_error(counts):
    """From the scatter between independent groups, such as fades."""
    scatter = counts.group_square_sum - counts.bit_error_sum**2 / counts.groups
    return math.sqrt(scatter * counts.groups / (counts.groups - 1)) / counts.bits


def assert_agrees(point, expected, expected_error=0.0):
    error = math.hypot(standard_error(point.counts), expected_error)
    assert error < 0.12 * expected, "too few errors for the comparison to mean much"
    assert abs(point.ber - expected) < SIGMAS * error, f"{point.ber:.4e} against {expected:.4e}"
