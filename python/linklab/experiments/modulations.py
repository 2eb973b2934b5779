# SPDX-License-Identifier: GPL-3.0-or-later
"""Constellations, their labels and their error rates in AWGN."""

import numpy as np
from gnuradio import blocks

from .. import linklab_python as linklab
from ..links.link import Link
from ..modulations import MODULATIONS, constellation
from . import plots
from .checks import Check, agree, beats, follows, near
from .lab import Lab, experiment
from .samples import decibels, mean_power, record, recorded, response, run
from .tolerance import power_range

FIVE = {MODULATIONS[mod].title: mod for mod in ("bpsk", "qpsk", "4pam", "8psk", "16qam")}

_QPSK_LEVELS_DB = (-10, 0, 10, 20)

# The scale at which textbooks draw each, and the energy per bit there.
_TEXTBOOK = {
    "bpsk": ("±1", 1),
    "qpsk": ("±1 ±j", 1),
    "4pam": ("±1, ±3", 2.5),
    "8psk": ("unit circle", 1 / 3),
    "16qam": ("±1, ±3 on each axis", 2.5),
}


def _through_noise(lab: Lab, mod: str, esn0_db: float) -> tuple[np.ndarray, Check]:
    """Received symbols, and whether their SNR is the set one."""
    symbols = 100_000
    _, chain = lab.source(mod, symbols)
    channel = linklab.awgn_channel(esn0_db, "esn0", seed=lab.seed())
    sinks = record(chain), record(chain.through(channel))
    run(chain)
    sent, received = map(recorded, sinks)
    energy = mean_power(np.array(constellation(mod).points()))
    least, most = power_range(2 * symbols)
    return received, Check(
        f"{MODULATIONS[mod].title}: Es/N0 is the {esn0_db} dB that was set",
        decibels(energy / mean_power(received - sent)),
        esn0_db,
        esn0_db - decibels(most),
        esn0_db - decibels(least),
        "{:.2f} dB",
    )


@experiment("constellations", "Constellations and noise")
def constellations(lab: Lab) -> None:
    """What noise does to a constellation, and what a bit costs in each. Every constellation here
    has a mean energy of 1, so the set Es/N0 is the measured one. The table gives the energy per
    bit at the scales that textbooks draw."""
    clouds = {}
    for esn0_db in _QPSK_LEVELS_DB:
        clouds[f"Es/N0 {esn0_db} dB"], check = _through_noise(lab, "qpsk", esn0_db)
        lab.expect(check)
    lab.figure(
        "qpsk-in-noise",
        plots.scatters(
            clouds, "QPSK in AWGN", dict.fromkeys(clouds, constellation("qpsk").points())
        ),
        "Received symbols; crosses mark what was sent. Each panel has its own scale.",
    )

    clean, noisy, rows = {}, {}, []
    for title, mod in FIVE.items():
        labels = blocks.vector_source_b(list(range(len(MODULATIONS[mod].points))))
        clean[title] = points = response(labels, linklab.mapper(constellation(mod)))
        noisy[title], check = _through_noise(lab, mod, 18)
        unit = np.abs(points if MODULATIONS[mod].kind == "psk" else points.real).min()
        energy, bits = mean_power(points / unit), MODULATIONS[mod].bits_per_symbol
        scale, expected = _TEXTBOOK[mod]
        rows.append(
            {
                "modulation": title,
                "points": scale,
                "bits_per_symbol": bits,
                "es": energy,
                "eb": energy / bits,
            }
        )
        lab.expect(check, near(f"{title} on {scale}: Eb", energy / bits, expected, 1e-5, "{:.4f}"))
    lab.table(
        "energy",
        rows,
        "Energy per symbol and per bit, from the mapper's output.",
        ("Modulation", "Points", "Bits per symbol", "Es", "Eb"),
    )
    lab.expect(*map(follows, lab.sweep({"QPSK": Link()}, 1e6, esn0_db=_QPSK_LEVELS_DB)))
    lab.figure(
        "clean",
        plots.labelled_points(clean, "Constellations of mean energy 1"),
        "The mapper's output for each label. Neighbours differ in one bit.",
    )
    lab.figure(
        "noisy",
        plots.scatters(noisy, "Constellations at Es/N0 18 dB", clean),
        "Equal noise on each. The closer the points, the sooner their clouds meet.",
    )


@experiment("modulations", "Error rates of five modulations")
def modulations(lab: Lab) -> None:
    """Bit error rate in AWGN beside exact theory. QPSK is two BPSK links at right angles, and
    16QAM two 4PAM links, so each pair shares a curve. More bits per dimension cost more energy
    per bit."""
    links = {title: Link(mod=mod) for title, mod in FIVE.items()}
    curves = lab.sweep(links, 4e6, ebn0_db="-4:2:14")
    bpsk, qpsk, pam, _, qam = curves
    lab.expect(*map(follows, curves), agree(bpsk, qpsk), agree(pam, qam))
    lab.ber_figure("ber", curves, "Five modulations in AWGN", "All five together.")
    for mod, curve in zip(FIVE.values(), curves, strict=True):
        lab.ber_figure(f"ber-{mod}", [curve], f"{curve.label} in AWGN", f"{curve.label} alone.")


@experiment("gray-vs-natural", "Gray against natural labels")
def gray_vs_natural(lab: Lab) -> None:
    """The same four points with two labellings. With Gray labels a step to a neighbour costs one
    bit, and the BER is p = Q(√(2 Eb/N0)). Counting 0, 1, 2, 3 round the circle makes half of
    those steps cost two bits, which gives 1.5 p - p²."""
    links = {"Gray labels": Link(), "natural labels": Link(mod="qpsk-natural")}
    gray, natural = lab.sweep(links, 4e6, ebn0_db="-4:1:10")
    p = gray.column("theory_ber")
    lab.expect(
        follows(gray, "p"), follows(natural, "1.5 p - p²", 1.5 * p - p**2), beats(gray, natural, 4)
    )
    lab.ber_figure(
        "ber", [gray, natural], "QPSK in AWGN", "Natural labels make up to 1.5 times the errors."
    )


EXPERIMENTS = (constellations, modulations, gray_vs_natural)
