# SPDX-License-Identifier: GPL-3.0-or-later
"""Orthogonal binary frequency-shift keying."""

import math

import numpy as np

from .. import linklab_python as linklab
from ..links.chain import Chain
from ..links.link import Link
from . import plots
from .checks import agree, follows, gain_is, near, point_at, worst
from .lab import Lab, experiment
from .samples import decibels, run
from .tolerance import SIGMAS

SAMPLES_PER_BIT = 7


@experiment("bfsk", "Coherent BFSK")
def bfsk(lab: Lab) -> None:
    """Two orthogonal tones, sent as the two-dimensional symbols (1, 0) and (0, 1), and as a
    waveform that two correlators receive. Both give Q(√(Eb/N0)). Orthogonal signals are √2 times
    closer than opposite ones, so BFSK needs 3 dB more than BPSK."""
    links = {
        "two-dimensional symbols": Link(mod="bfsk"),
        "waveform and correlators": Link(mod="bfsk", sps=SAMPLES_PER_BIT),
    }
    symbols, waveform = curves = lab.sweep(links, 2e6, ebn0_db="-4:2:14")
    exact = [math.erfc(math.sqrt(10 ** (level / 10) / 2)) / 2 for level in symbols.ebn0_db]
    bpsk = Link(mod="bpsk").theory_ber
    lab.expect(
        *(follows(curve, "Q(√(Eb/N0))", exact) for curve in curves),
        agree(waveform, symbols),
        gain_is("waveform: gain over BPSK at 4 dB", point_at(waveform, 4), bpsk, -decibels(2)),
    )
    lab.ber_figure("ber", curves, "Coherent orthogonal BFSK in AWGN", "Both forms share a curve.")


def _continuous_psd(offset: np.ndarray) -> np.ndarray:
    """(2/π)² cos²(πf) / (4f² - 1)², f in bit rates from the midpoint, folded by the sampling."""
    aliases = np.arange(-1000, 1001)
    frequency = offset[:, None] + SAMPLES_PER_BIT * aliases
    amplitude = (np.sinc(frequency - 0.5) + np.sinc(frequency + 0.5)) / 2  # the same, without 0/0
    return (amplitude @ (-1.0) ** (SAMPLES_PER_BIT * aliases)) ** 2


@experiment("bfsk-spectrum", "The spectrum of BFSK")
def bfsk_spectrum(lab: Lab) -> None:
    """BFSK with tones at 0 and 1/Tb. The autocorrelation is averaged over 10,000 realizations of
    100 bits with random delay, and its transform is the spectrum. It never dies away, so the
    spectrum has a line at each tone; together they hold half of the power. The rest goes as
    cos²(πfTb) / (4f²Tb² - 1)², with f from the midpoint of the tones."""
    realizations, bits, lag_bits, sps = 10_000, 100, 10, SAMPLES_PER_BIT
    labels = Chain((linklab.data_source(1, lab.seed(), realizations * (bits + 1)), 0))
    sink = linklab.autocorrelation_sink(lag_bits * sps, bits * sps, sps - 1, lab.seed())
    run(labels.through(linklab.bfsk_modulator(sps), sink))
    correlation = sps * np.array(sink.autocorrelation())  # for a signal of power 1
    lag = np.arange(len(correlation)) / sps

    # The transform spans whole bits, so each line falls on one bin and leaks into no other.
    step = 1 / (2 * lag_bits)
    psd = np.fft.fftshift(np.fft.hfft(correlation)) / sps
    frequency = np.fft.fftshift(np.fft.fftfreq(len(psd), 1 / sps))
    on_tone = np.isclose(frequency, 0) | np.isclose(frequency, 1)
    expected = _continuous_psd(frequency - 0.5)

    # Beyond one bit of lag only the lines are left. A tone's power is its share of the bits,
    # squared, so its standard error is that of the share.
    power_tolerance = SIGMAS / 2 / math.sqrt(realizations * bits)
    tail = slice(sps, -1)
    powers = [np.mean(correlation[tail] * np.exp(-2j * np.pi * f * lag[tail])).real for f in (0, 1)]
    # A bin averages so many independent looks, and the strongest bins leak into the weakest.
    tolerance = SIGMAS * expected.max() * math.sqrt(2 / (realizations * bits * step))
    rest = zip(frequency[~on_tone], psd[~on_tone], expected[~on_tone], strict=True)
    lab.expect(
        near("share of the power in the line at 0", powers[0], 0.25, power_tolerance, "{:.4f}"),
        near("share of the power in the line at 1/Tb", powers[1], 0.25, power_tolerance, "{:.4f}"),
        near("share of the power in both", sum(powers), 0.5, power_tolerance, "{:.4f}"),
        worst(
            "the density between the lines follows the formula",
            (near(f"f Tb = {f:.2f}", got, want, tolerance, "{:.4f}") for f, got, want in rest),
        ),
    )
    # Only orthogonal tones reach this curve.
    (curve,) = lab.sweep({"these tones": Link(mod="bfsk", sps=sps)}, 4e5, ebn0_db="0:4:8")
    lab.expect(follows(curve))
    lab.columns("psd", {"frequency_bit_rates": frequency, "psd": psd, "continuous_psd": expected})
    parts = {"real part": correlation.real, "imaginary part": correlation.imag}
    lab.columns("autocorrelation", {"lag_bits": lag, **parts})
    shown = lag <= 5
    lab.figure(
        "autocorrelation",
        plots.lines(
            lag[shown],
            {name: values[shown] for name, values in parts.items()},
            "Ensemble autocorrelation of BFSK",
            "Lag (bits)",
            "Autocorrelation over mean power",
            marked=True,
        ),
        f"Measured over {sink.realizations():,} realizations. Beyond one bit it is periodic.",
    )
    figure, axes = plots.single(
        "Spectrum of BFSK", "Frequency (bit rates)", "Power spectral density / Tb (dB)"
    )
    fine = np.linspace(-2.5, 3.5, 601)
    axes.plot(fine, decibels(_continuous_psd(fine - 0.5)), **plots.line(0), label="formula")
    axes.plot(frequency, decibels(psd), **plots.marker(0), label="measured")
    axes.vlines(frequency[on_tone], decibels(expected[on_tone]), decibels(psd[on_tone]), "black")
    axes.set(xlim=(-2.5, 3.5), ylim=(-50, 10))
    plots.legend(axes)
    lab.figure(
        "psd",
        figure,
        "The transform of the autocorrelation. Each line's power falls into one bin of 0.05/Tb. "
        "The formula is folded at the sample rate, as the signal is.",
    )


EXPERIMENTS = (bfsk, bfsk_spectrum)
