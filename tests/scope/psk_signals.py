# SPDX-License-Identifier: GPL-3.0-or-later
"""PSK signals made from the formulas alone, and a way to score what comes back."""

import numpy as np
from gnuradio.linklab.scope.following import Following
from gnuradio.linklab.scope.front_end import Stage
from gnuradio.linklab.scope.signals import KINDS, Signal
from scipy import signal

SPAN = 8  # symbols on either side of a pulse


def points(order, labels):
    return np.exp(2j * np.pi * (labels + (order == 4) / 2) / order)


def rrc(t, rolloff):
    t = t + 1e-7  # off the removable singularities
    top = np.sin(np.pi * t * (1 - rolloff)) + 4 * rolloff * t * np.cos(np.pi * t * (1 + rolloff))
    return top / (np.pi * t * (1 - (4 * rolloff * t) ** 2))


def burst(symbols, sps, carrier=0.0, drift=0.0, clock_error=0.0, rolloff=0.35, phase_rad=1.0):
    """Power 1. The carrier is in symbol rates, and its drift in those per symbol."""
    t = np.arange(int((len(symbols) + 2 * SPAN) * sps / (1 + clock_error))) / sps
    position = t * (1 + clock_error) - SPAN + 0.3
    nearest = np.round(position).astype(int)
    padded = np.pad(symbols, 3 * SPAN)
    grid = np.linspace(-SPAN - 1, SPAN + 1, 20_001)
    pulse = rrc(grid, rolloff) if rolloff else 1.0 * (np.abs(grid) < 0.5)
    shaped = sum(
        padded[nearest + k + 3 * SPAN] * np.interp(position - nearest - k, grid, pulse)
        for k in range(-SPAN, SPAN + 1)
    )
    return shaped * np.exp(1j * (2 * np.pi * (carrier + drift * t / 2) * t + phase_rad))


def noise(rng, count, sps, snr_db):
    """What gives a signal of power 1 that Es/N0."""
    return rng.normal(0, np.sqrt(sps / 2 / 10 ** (snr_db / 10)), (count, 2)) @ [1, 1j]


def observe(folder, samples, sps, mod=None, carrier=0.0, **more):
    """A follower's measurement and symbols at 1000 baud. Without `mod`, of any plain PSK."""
    path = folder / "symbols.cf32"
    path.write_bytes(b"")
    wanted = Signal(KINDS[mod or "bpsk"], 1000, 1000 * carrier, any_order=not mod, **more)
    following = Following(wanted, [np.asarray(samples, np.complex64)], Stage(None, 1000 * sps, 0))
    following.run(path)
    return following.measurement(), np.fromfile(path, np.complex64)


def symbol_errors(received, sent, order):
    """With one delay and one rotation for the whole burst. A missing symbol is an error."""
    padded = np.pad(received, len(sent))
    match = signal.correlate(padded, sent, "valid")
    start = np.argmax(np.abs(match))
    step = 2 * np.pi / order
    aligned = padded[start : start + len(sent)] / np.exp(
        1j * step * np.round(np.angle(match[start]) / step)
    )
    return int(np.sum((np.abs(np.angle(aligned / sent)) > step / 2) | (aligned == 0)))
