# SPDX-License-Identifier: GPL-3.0-or-later
"""Pulse shaping: the pulses, their spectra, and what they do to the error rate."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from gnuradio import blocks
from gnuradio.filter import fir_filter_ccf

from .. import linklab_python as linklab
from ..links.link import Link
from . import plots
from .checks import (
    Check,
    agree,
    beats,
    ber_is,
    ber_is_reference,
    follows,
    near,
    point_at,
    ser_follows,
)
from .lab import Lab, experiment
from .samples import decibels, record, recorded, response, run
from .tolerance import power_range

SPS = 4
ROLLOFFS = (0, 0.2, 0.5, 1)


def ideal_pulse(rolloff: float, span: int) -> np.ndarray:
    """The expected taps, from the raised-cosine spectrum and not from the blocks' formula."""
    frequency = (np.arange(4000) + 0.5) / 4000  # in symbol rates
    slope = np.clip((frequency - (1 - rolloff) / 2) / max(rolloff, 1e-9), 0, 1)
    time = np.arange(-span * SPS // 2, span * SPS // 2 + 1) / SPS
    pulse = np.cos(2 * np.pi * np.outer(time, frequency)) @ np.cos(np.pi / 2 * slope)
    return pulse / np.linalg.norm(pulse)


def _isi_db(cascade: np.ndarray) -> float:
    """Power at all other symbol instants over that at the peak."""
    power = np.sort(np.abs(cascade) ** 2)
    return float(decibels(power[:-1].sum() / power[-1]))


def _cascade(rolloff: float, span: int) -> np.ndarray:
    impulse = blocks.vector_source_c([0] * span + [1] + [0] * span)
    pulse = SPS, rolloff, span
    return response(impulse, linklab.pulse_shaper(*pulse), linklab.matched_filter(*pulse))


def _eye_traces(lab: Lab, rolloff: float, span: int) -> np.ndarray:
    """Two symbols of the matched filter's output in each row, interpolated for drawing."""
    symbols, finer = 150 + 2 * span, 4
    _, sent = lab.source("bpsk", symbols)
    receive_filter = fir_filter_ccf(1, linklab.rrc_taps(SPS, rolloff, span))
    sink = record(sent.through(linklab.pulse_shaper(SPS, rolloff, span), receive_filter))
    run(sent)
    samples = recorded(sink).real
    smooth = finer * np.fft.irfft(np.fft.rfft(samples), finer * len(samples))
    step = SPS * finer
    return np.array([smooth[k * step : (k + 2) * step + 1] for k in range(2 * span, symbols)])


def _count_errors(lab: Lab, mod: str, rolloffs: Sequence[float], span: int) -> None:
    """What the ISI of these pulses costs, at one level."""
    links = {
        f"roll-off {each:g}": Link(mod=mod, sps=SPS, rolloff=each, span=span) for each in rolloffs
    }
    for curve in lab.sweep(links, 1e6, ebn0_db=5):
        lab.expect(follows(curve, "exact theory for the truncated pulse"))


@experiment("pulse-shapes", "Root-raised-cosine pulses")
def pulse_shapes(lab: Lab) -> None:
    """Two root-raised-cosine filters in a row make a Nyquist pulse, which is zero at every other
    symbol's instant. Cutting the filters off after 12 symbols leaves some inter-symbol
    interference (ISI). It matters only at roll-off 0, whose pulse dies away slowly."""
    span, long_span = 12, 48
    pulses, eyes, rows = {}, {}, []
    for rolloff in ROLLOFFS:
        label = f"roll-off {rolloff:g}"
        shaped = response(blocks.vector_source_c([1]), linklab.pulse_shaper(SPS, rolloff, span))
        pulses[label] = shaped.real[: span * SPS + 1]
        eyes[label] = _eye_traces(lab, rolloff, span)
        cascade, ideal = _cascade(rolloff, span), ideal_pulse(rolloff, span)
        gain, isi_db = cascade[span].real, _isi_db(cascade)
        expected_db = _isi_db(np.convolve(ideal, ideal)[::SPS])
        longer_db = _isi_db(_cascade(rolloff, long_span))
        rows.append(
            {
                "rolloff": rolloff,
                "cascade_gain": gain,
                "isi_db": isi_db,
                "expected_isi_db": expected_db,
                f"isi_at_span_{long_span}_db": longer_db,
            }
        )
        # Even the slowest pulse's tail has a quarter of the energy at four times the span.
        lab.expect(
            near(f"{label}: gain of the cascade at its peak", gain, 1, 1e-4, "{:.4f}"),
            near(f"{label}: residual ISI", isi_db, expected_db, 0.05, "{:.2f} dB"),
            Check(
                f"{label}: ISI falls with a span of {long_span}",
                longer_db,
                None,
                high=isi_db - 5,
                form="{:.2f} dB",
            ),
        )
    lab.table(
        "isi",
        rows,
        "Residual ISI: power at all other symbols over that of the peak.",
        ("Roll-off", "Gain", "ISI (dB)", "Expected (dB)", f"At span {long_span} (dB)"),
    )
    _count_errors(lab, "bpsk", ROLLOFFS, span)

    time = np.arange(span * SPS + 1) / SPS - span / 2
    frequency = np.fft.rfftfreq(2048, 1 / SPS)
    gains_db = {
        label: decibels(np.abs(np.fft.rfft(pulse, 2048)) ** 2 / SPS)
        for label, pulse in pulses.items()
    }
    lab.columns("impulse-response", {"time_symbols": time, **pulses})
    lab.figure(
        "impulse-response",
        plots.lines(time, pulses, "RRC impulse response", "Time (symbols)", "Amplitude"),
        "The pulse shaper's answer to one symbol, at 4 samples per symbol. Each has energy 1.",
    )
    lab.figure(
        "frequency-response",
        plots.lines(
            frequency,
            gains_db,
            "RRC frequency response",
            "Frequency (symbol rates)",
            "Gain (dB)",
            ylim=(-80, 5),
        ),
        "The transform of those pulses. The band ends at (1 + roll-off) / 2 symbol rates.",
    )
    lab.figure(
        "eye",
        plots.eyes(eyes, "BPSK after the matched filter"),
        "Eye diagrams without noise. A larger roll-off opens the eye wider in time.",
    )


@experiment("psd-rolloff", "Spectrum against roll-off")
def psd_rolloff(lab: Lab) -> None:
    """The power spectral density of QPSK at 7 kBd, by Welch's method with a Hamming window of
    1024 samples. The band is 1 + roll-off symbol rates wide. The pulses are only 6 symbols long,
    which smears the edge and makes side lobes; these fall as the roll-off grows."""
    baud, span, fft_size, rolloffs = 7000, 6, 1024, (0, 0.35, 0.7)
    smear_hz = baud / span  # what the pulse's length can resolve
    spectra, rows = {}, []
    for rolloff in rolloffs:
        label = f"roll-off {rolloff:g}"
        _, sent = lab.source("qpsk", 1_000_000)
        sink = linklab.psd_sink(fft_size, baud * SPS)
        run(sent.through(linklab.pulse_shaper(SPS, rolloff, span), sink))
        frequency_hz, psd = np.array(sink.frequencies_hz()), np.array(sink.psd())
        psd /= psd.sum() * baud * SPS / fft_size  # for a signal of power 1
        ideal = np.fft.fftshift(np.abs(np.fft.fft(ideal_pulse(rolloff, span), fft_size)) ** 2)
        nominal_hz = (1 + rolloff) * baud
        width_hz, ideal_hz = (_width_hz(frequency_hz, each) for each in (psd, ideal))
        outside = np.abs(frequency_hz) > (nominal_hz + smear_hz) / 2
        spectra[label] = decibels(psd)
        rows.append(
            {
                "rolloff": rolloff,
                "nominal_bandwidth_hz": nominal_hz,
                "bandwidth_20db_hz": width_hz,
                "expected_bandwidth_20db_hz": ideal_hz,
                "side_lobe_db": float(decibels(psd[outside].max() * baud)),
            }
        )
        # The edges are so steep that chance moves each by one bin at most.
        bins_hz, what = 2.5 * baud * SPS / fft_size, f"{label}: width at -20 dB"
        lab.expect(
            near(f"{what} is 1 + roll-off symbol rates", width_hz, nominal_hz, smear_hz, _HZ),
            near(f"{what} is the truncated pulse's", width_hz, ideal_hz, bins_hz, _HZ),
        )
    least, most = power_range(sink.segments())  # half of them are independent, and complex
    for narrow, wide in pairwise(rows):
        lab.expect(
            Check(
                f"roll-off {wide['rolloff']:g}: highest side lobe is below the "
                f"{narrow['side_lobe_db']:.1f} dB of roll-off {narrow['rolloff']:g}",
                wide["side_lobe_db"],
                None,
                high=narrow["side_lobe_db"] + decibels(least / most),
                form="{:.1f} dB",
            )
        )
    lab.table(
        "bandwidth",
        rows,
        "Bandwidth at -20 dB, and the highest side lobe against the pass band.",
        ("Roll-off", "Nominal (Hz)", "Measured (Hz)", "Truncated pulse (Hz)", "Side lobe (dB)"),
    )
    _count_errors(lab, "qpsk", rolloffs, span)
    lab.columns("psd", {"frequency_hz": frequency_hz, **spectra})
    lab.figure(
        "psd",
        plots.lines(
            frequency_hz / 1e3,
            spectra,
            "QPSK at 7 kBd, RRC pulses of 6 symbols",
            "Frequency (kHz)",
            "Power spectral density (dB/Hz)",
        ),
        "Measured spectra of 10⁶ symbols, scaled to a signal power of 1.",
    )


_HZ = "{:.0f} Hz"


def _width_hz(frequency_hz: np.ndarray, psd: np.ndarray) -> float:
    """Between the places nearest the centre where the density is 20 dB down."""
    centre = np.abs(frequency_hz) < 0.02 * frequency_hz.max()
    low = frequency_hz[psd < psd[centre].mean() / 100]
    return float(low[low > 0].min(initial=np.inf) - low[low < 0].max(initial=-np.inf))


@experiment("sample-vs-symbol", "Sample level against symbol level")
def sample_vs_symbol(lab: Lab) -> None:
    """QPSK sent as one number per symbol, and as a waveform through RRC filters (roll-off 0.2,
    span 12). Pulses of unit energy give the decision the same signal and noise, so both links
    have the same error rates. The symbol error rate is about twice the bit error rate."""
    links = {"symbol level": Link(), "sample level": Link(sps=SPS, rolloff=0.2, span=12)}
    symbols, samples = lab.sweep(links, 2e6, esn0_db="-3:1:20")
    exact_ser = symbols.column("theory_ser")
    lab.expect(
        follows(symbols),
        follows(samples, "exact theory for the truncated pulse"),
        follows(samples, "symbol-level theory", symbols.column("theory_ber")),
        ser_follows(symbols, "exact theory", exact_ser),
        ser_follows(samples, "symbol-level theory", exact_ser),
        agree(samples, symbols),
        agree(samples, symbols, rate="ser"),
    )
    title = "QPSK in AWGN, with and without RRC pulses"
    lab.ber_figure("ber", [symbols, samples], title, "Bit error rate of both links.", "esn0")
    lab.figure("ser", plots.ser([symbols, samples], title), "Symbol error rate of both links.")


@experiment("ber-rolloff", "Error rate against roll-off")
def ber_rolloff(lab: Lab) -> None:
    """With a matched filter the pulse's shape does not change the error rate, as long as the
    cascade is free of ISI. Only roll-off 0 suffers: 12 symbols hold too little of its slow tail,
    and the truncation more than doubles the errors at 7 dB."""
    links = {f"roll-off {each:g}": Link(sps=SPS, rolloff=each, span=12) for each in ROLLOFFS}
    curves = lab.sweep(links, 4e6, ebn0_db="-3:2:11")
    sharp, *others = curves
    lab.expect(
        *(follows(curve, "exact theory for the truncated pulse") for curve in curves),
        ber_is_reference("roll-off 0: BER at 7 dB", point_at(sharp, 7), 1.8115e-3, 0.0013),
        *(
            # What ISI these pulses have adds less than 0.5%.
            ber_is(
                f"{curve.label}: BER at 7 dB is that without ISI",
                point_at(curve, 7),
                7.727e-4,
                0.005,
            )
            for curve in others
        ),
        beats(others[0], sharp, 7),
    )
    lab.ber_figure(
        "ber",
        curves,
        "QPSK in AWGN, RRC pulses of 12 symbols",
        "The lines are exact for each truncated pulse. Three of the four coincide.",
    )


EXPERIMENTS = (pulse_shapes, psd_rolloff, sample_vs_symbol, ber_rolloff)
