# SPDX-License-Identifier: GPL-3.0-or-later
"""A direct ray, correlated antennas, and motion."""

import itertools
import math
from typing import Any

import numpy as np
from gnuradio import blocks

from .. import linklab_python as linklab
from ..links.link import Link
from . import plots
from .checks import beats, ber_is, ber_is_reference, follows, gain_is, near, point_at, worst
from .fading import rayleigh_ber
from .lab import Lab, experiment
from .samples import decibels, response
from .tolerance import SIGMAS

_SYMBOL_RATE_HZ = 10e3


def _gains(lab: Lab, count: int, **settings: Any) -> np.ndarray:
    ones = blocks.vector_source_c([1], True)
    return response(
        ones, blocks.head(8, count), linklab.fading_channel(seed=lab.seed(), **settings)
    )


@experiment("line-of-sight", "Line of sight, and correlated antennas")
def line_of_sight(lab: Lab) -> None:
    """A direct ray with K times the scattered power makes deep fades rare, and moves the curve
    from Rayleigh's towards that of AWGN. Correlation works the other way: antennas that fade
    together give less diversity. Up to 0.5 that costs little. At 1, two antennas only double the
    power. Spatial multiplexing suffers most, as it needs the antennas to differ."""
    factors_db = (0, 6, 10)
    links = {"Rayleigh": Link(channel="rayleigh")}
    links |= {f"K = {k} dB": Link(channel="rician", k_factor_db=k) for k in factors_db}
    rays = lab.sweep(links | {"AWGN": Link()}, 2e6, ebn0_db="0:3:24")
    lab.expect(*map(follows, rays), *(beats(b, a, 6) for a, b in itertools.pairwise(rays)))
    lab.ber_figure("ber", rays, "QPSK with a direct ray", "The total power is 1 on every curve.")
    _draw_envelopes(lab, dict(zip(links, (-math.inf, *factors_db), strict=True)))

    correlations = (0, 0.5, 0.9, 1)
    links = {
        f"MRC, correlation {rho:g}": Link(channel="rayleigh", rx=2, rx_correlation=rho)
        for rho in correlations
    }
    combined = lab.sweep(links, 2e6, ebn0_db="0:3:24")
    what = f"{combined[-1].label}: gain over one antenna"
    lab.expect(gain_is(what, point_at(combined[-1], 6), rayleigh_ber, decibels(2)))
    links = {
        f"2x2 ZF, correlation {rho:g}": Link(
            channel="rayleigh", tx=2, rx=2, scheme="zf", tx_correlation=rho, rx_correlation=rho
        )
        for rho in correlations[:-1]
    }
    multiplexed = lab.sweep(links, 2e6, ebn0_db="0:3:24")
    lab.expect(*map(follows, combined + multiplexed))
    lab.ber_figure(
        "correlation",
        combined + multiplexed,
        "QPSK on two correlated antennas, Rayleigh",
        "For ZF, the antennas at both ends are correlated.",
    )


def _draw_envelopes(lab: Lab, factors_db: dict[str, float]) -> None:
    from scipy.stats import ncx2

    levels_db = np.arange(-30, 9, 2)
    figure, axes = plots.single("How often the channel fades", "Level (dB)", "Share below it")
    columns = {"level_db": levels_db}
    for index, (label, k_db) in enumerate(factors_db.items()):
        gains = _gains(lab, 200_000, profile=linklab.path_profile(k_factor_db=k_db), coherence=1)
        columns[label] = np.mean(decibels(abs(gains) ** 2)[:, None] < levels_db, axis=0)
        k = 10 ** (k_db / 10)
        exact = ncx2.cdf(2 * (k + 1) * 10 ** (levels_db / 10), 2, max(2 * k, 1e-12))
        axes.plot(levels_db, columns[label], **plots.marker(index), label=label)
        axes.plot(levels_db, exact, **plots.line(index))
    axes.set(yscale="log", xlim=(-30, 8), ylim=(1e-4, 1.2))
    plots.legend(axes, "Rice's distribution")
    lab.columns("envelope", columns)
    lab.figure("envelope", figure, "The power of 200,000 fades, against its mean.")


@experiment("doppler-floor", "The floor that motion sets")
def doppler_floor(lab: Lab) -> None:
    """A moving receiver's channel changes from one symbol to the next: their gains correlate by
    r = J0(2π fD T). DQPSK takes the last symbol for its reference, so its BER cannot fall below
    (1 - r / √(2 - r²)) / 2, however strong the signal. A receiver that knows each symbol's gain
    has no such floor. OFDM has one even then, because a channel that moves within an OFDM
    symbol leaks each carrier into its neighbours."""
    from scipy.special import j0

    def moving(mod: str, doppler_hz: float) -> Link:
        return Link(mod=mod, channel="rayleigh", doppler=doppler_hz, sample_rate=_SYMBOL_RATE_HZ)

    shifts_hz = (50, 150, 500)
    links = {f"DQPSK, {hz} Hz": moving("dqpsk", hz) for hz in shifts_hz}
    curves = lab.sweep(
        links | {"QPSK, known gain, 500 Hz": moving("qpsk", 500)}, 2e6, ebn0_db="0:5:50"
    )
    lab.expect(*map(follows, curves))
    for hz, curve in zip(shifts_hz, curves, strict=False):
        r = j0(2 * np.pi * hz / _SYMBOL_RATE_HZ)
        floor = (1 - r / math.sqrt(2 - r**2)) / 2
        lab.expect(ber_is(f"{curve.label}: the floor", point_at(curve, 50), floor, slack=0.02))
    lab.ber_figure("ber", curves, "Rayleigh fading at 10 kBd", "The labels give the largest shift.")

    frame: dict[str, Any] = {
        "fft_size": 256,
        "carriers": 120,
        "prefix": 64,
        "rows": 2,
        "sample_rate": 3.84e6,
    }
    links = {
        f"OFDM, {hz} Hz": Link(waveform="ofdm", channel="rayleigh", taps=1, doppler=hz, **frame)
        for hz in (0, 500, 1500)
    }
    still, slow, fast = lab.sweep(links, 2e6, ebn0_db="0:6:30")
    lab.expect(follows(still))
    lab.expect(
        ber_is_reference(f"{fast.label}: BER at 30 dB", point_at(fast, 30), 7.802e-3, 0.0155)
    )
    lab.ber_figure(
        "ofdm",
        [still, slow, fast],
        "QPSK on carriers 15 kHz apart",
        "The receiver knows each carrier's mean gain over the FFT window.",
    )
    _draw_process(lab)


def _draw_process(lab: Lab) -> None:
    from scipy.special import j0

    period, batches = 50, 40
    gains = _gains(lab, 400_000, doppler_hz=1 / period)
    periods = np.arange(10 * period) / period
    trace = {"Gain": decibels(abs(gains[: len(periods)]) ** 2)}
    time_label = "Time (periods of the largest shift)"
    figure = plots.lines(periods, trace, "A moving channel", time_label, "Power (dB)")
    lab.figure("gain", figure, "It dips about once in each period.")

    lags = np.arange(0, 3 * period + 1, 3)
    products = ((gains * np.roll(gains, lag).conj()).real for lag in lags)
    means = np.array([each.reshape(batches, -1).mean(axis=1) for each in products])
    measured, exact = means.mean(axis=1), j0(2 * np.pi * lags / period)
    tolerance = SIGMAS * math.sqrt(means.var(axis=1, ddof=1).max() / batches)
    checks = (
        near(f"{lag / period:g} periods", value, wanted, tolerance, "{:.3f}")
        for lag, value, wanted in zip(lags, measured, exact, strict=True)
    )
    lab.expect(worst("The gain's autocorrelation is J0", checks))
    figure, axes = plots.single("Autocorrelation of the gain", time_label, "Correlation")
    axes.plot(lags / period, measured, **plots.marker(0), label="Measured")
    axes.plot(lags / period, exact, **plots.line(0))
    plots.legend(axes, "J0")
    lab.columns("autocorrelation", {"periods": lags / period, "measured": measured, "j0": exact})
    lab.figure("autocorrelation", figure, "Over 8,000 periods of one run.")


EXPERIMENTS = (line_of_sight, doppler_floor)
