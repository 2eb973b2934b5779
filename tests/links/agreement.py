# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether a link's BER agrees with a known one, so closely that an error of 0.2 dB would not.

The tolerance follows from the known value alone. Runs with independent seeds are made longer
until their scatter is small beside it. Nothing that the BER sink says of its accuracy is used.
"""

import math
import statistics

from gnuradio import linklab
from gnuradio.linklab.sweeps.link_simulation import LinkSimulation

SIGMAS = 4.5
STEP_DB = 0.2
_SHARE_OF_STEP = 2 / 3  # the rest is over two standard errors
_RUNS = 24
_MOST_BITS = 4e9


def measure(link, bits, **level):
    return linklab.sweep(link, **level, min_errors=0, max_bits=bits, jobs=1)[0].points[0]


def change_per_step(ber, link=None, ebn0_db=None):
    """The share by which 0.2 dB moves the BER: by theory, or else as on a flat fading curve."""
    if link and (here := link.theory_ber(ebn0_db)):
        return 1 - link.theory_ber(ebn0_db + STEP_DB) / here
    rayleigh_slope = (1 - 2 * ber) * (1 - ber)  # of log BER against log Eb/N0
    return 0.8 * rayleigh_slope * math.log(10) * STEP_DB / 10


def assert_rate(run, expected, change, relative_error=0.0, least_bits=20_000):
    """`run(seed, bits)` gives a BER, and `relative_error` is the standard error of `expected`."""
    # On an error floor, or against a rough reference, no run could tell the step.
    tolerance = max(_SHARE_OF_STEP * change, 0.005, SIGMAS * math.sqrt(2) * relative_error)
    wanted_error = expected * math.sqrt((tolerance / SIGMAS) ** 2 - relative_error**2)
    bits, seed = least_bits, 0
    while True:
        assert bits * _RUNS <= _MOST_BITS, "the runs scatter far too much"
        rates = [run(seed + index, math.ceil(bits)) for index in range(_RUNS)]
        # Poisson's error, while there are too few errors to show a scatter.
        scatter = statistics.stdev(rates) if min(rates) else math.sqrt(expected / bits)
        error = scatter / math.sqrt(_RUNS)
        if error <= wanted_error and min(rates):
            break
        bits, seed = bits * max(1.5, 1.3 * (error / wanted_error) ** 2), seed + _RUNS
    ber = statistics.mean(rates)
    assert abs(ber / expected - 1) < tolerance, f"{ber:.4e} against {expected:.4e}"


def assert_agrees(link, ebn0_db, expected, relative_error=0.0, change=None, stream=None):
    """`change` is the share by which 0.2 dB moves the BER, where that is known better."""
    simulation = LinkSimulation(link)
    step_bits = simulation.chunking().step_bits

    def run(seed, bits):
        measured = simulation.run(ebn0_db, seed, bits + -bits % step_bits)
        return (measured.counts[0] if stream is None else measured.stream_counts[stream]).ber()

    change = change or change_per_step(expected, link, ebn0_db)
    assert_rate(run, expected, change, relative_error)
