# SPDX-License-Identifier: GPL-3.0-or-later
"""What the decision sees: links set for a BER of 0.01, and the matched filter's part in it."""

import math

import numpy as np
from gnuradio import blocks, gr
from gnuradio.filter import fir_filter_ccf, interp_fir_filter_ccf

from .. import linklab_python as linklab
from .. import theory
from ..links.chain import Chain
from ..links.link import Link
from ..sweeps.points import Point
from . import plots
from .checks import Check, ber_is, follows, near
from .lab import Lab, experiment
from .modulations import FIVE
from .pulses import ideal_pulse
from .samples import count_errors, decibels, mean_power, record, recorded, run
from .tolerance import power_range

SPS, ROLLOFF, SPAN = PULSE = 4, 0.22, 10
TARGET_BER = 0.01
_SHOWN_SYMBOLS = 20_000
_GROUP_SYMBOLS = 16  # neighbours share noise or ISI, so their errors are not quite independent


def _shaped(mod: str) -> Link:
    return Link(mod=mod, sps=SPS, rolloff=ROLLOFF, span=SPAN)


def _isi_slack(mod: str, ebn0_db: float) -> float:
    """The share of errors that the truncated pulse adds, with its ISI taken as noise."""
    pulse, link = ideal_pulse(ROLLOFF, SPAN), Link(mod=mod)
    isi = np.sum(np.convolve(pulse, pulse)[::SPS] ** 2) - 1
    # On one axis, as for PAM, it counts double.
    loss_db = decibels(1 + 2 * isi * link.bits_per_use * 10 ** (ebn0_db / 10))
    return link.theory_ber(ebn0_db - loss_db) / link.theory_ber(ebn0_db) - 1


def _send(lab: Lab, mod: str, ebn0_db: float, symbols: int) -> tuple[Chain, Chain]:
    """The labels, and the noisy samples that carry them."""
    labels, sent = lab.source(mod, symbols)
    noise = lab.noise(ebn0_db, Link(mod=mod).bits_per_use, sps=SPS)
    return labels, sent.through(linklab.pulse_shaper(*PULSE), noise)


def _sample_peaks(samples: Chain) -> Chain:
    """A receiver without a filter: the one sample at the peak of each pulse."""
    # Of every SPS samples the block keeps the last.
    skip = blocks.skiphead(gr.sizeof_gr_complex, SPAN * SPS // 2 - (SPS - 1))
    scale = blocks.multiply_const_cc(1 / max(linklab.rrc_taps(*PULSE)))
    return samples.through(skip, blocks.keep_one_in_n(gr.sizeof_gr_complex, SPS), scale)


def _statistics(lab: Lab, mod: str, ebn0_db: float) -> tuple[np.ndarray, np.ndarray]:
    """What a decision would see before and after the matched filter."""
    _, samples = _send(lab, mod, ebn0_db, _SHOWN_SYMBOLS)
    before = record(_sample_peaks(samples))
    after = record(samples.through(linklab.matched_filter(*PULSE)))
    run(samples)
    return recorded(before)[:_SHOWN_SYMBOLS], recorded(after)


@experiment("target-ber", "The Eb/N0 for a BER of 0.01")
def target_ber(lab: Lab) -> None:
    """Exact theory is solved for the Eb/N0 that gives one error in a hundred bits. Each link is
    then measured at that level, with RRC pulses of roll-off 0.22, span 10 and 4 samples per
    symbol. The figures show the matched filter's output, on which the decisions are made."""
    expected_db = {"bpsk": 4.32, "qpsk": 4.32, "4pam": 7.88, "8psk": 7.29, "16qam": 7.88}
    clouds, points, rows = {}, {}, []
    for title, mod in FIVE.items():
        ebn0_db = float(theory.ebn0_for_ber(mod, TARGET_BER))
        (curve,) = lab.sweep({title: _shaped(mod)}, 8e6, ebn0_db=ebn0_db)
        (point,) = curve.points
        lab.expect(
            near(f"{title}: Eb/N0 for 0.01", ebn0_db, expected_db[mod], 0.005, "{:.3f} dB"),
            ber_is(f"{title}: BER there", point, TARGET_BER, _isi_slack(mod, ebn0_db)),
        )
        label = f"{title}, {ebn0_db:.2f} dB"
        clouds[label] = _statistics(lab, mod, ebn0_db)[1]
        points[label] = _shaped(mod).modulation.points
        columns = ("ebn0_db", "bits", "bit_errors", "ber", "ser")
        rows.append({"modulation": title} | {name: getattr(point, name) for name in columns})
    lab.table(
        "targets",
        rows,
        "The solved levels, and what was counted there.",
        ("Modulation", "Eb/N0 (dB)", "Bits", "Bit errors", "BER", "SER"),
    )
    lab.figure(
        "decision-statistics",
        plots.scatters(clouds, "Decision statistics at a BER of 0.01", points),
        "The matched filter's output at the solved Eb/N0. Crosses mark what was sent.",
    )
    lab.figure(
        "histograms",
        plots.histograms(clouds, "In-phase part of the decision statistic"),
        "The same along one axis. Errors come from where neighbouring humps overlap.",
    )


@experiment("matched-filter", "What the matched filter gains")
def matched_filter(lab: Lab) -> None:
    """One BPSK signal at Eb/N0 4.32 dB is decided twice: from the single sample at each pulse's
    peak, and from the matched filter's output. The filter gathers all of the pulse's energy and
    makes a tenth of the errors. Without noise, neither receiver errs."""
    ebn0_db = float(theory.ebn0_for_ber("bpsk", TARGET_BER))
    # The BER, and the share of it that rounding or ISI leaves open.
    expected = {"before": (0.111, 0.0045), "after": (TARGET_BER, _isi_slack("bpsk", ebn0_db))}
    for level_db, symbols in ((ebn0_db, 2_000_000), (math.inf, 200_000)):
        labels, samples = _send(lab, "bpsk", level_db, symbols)
        receivers = {
            "before": _sample_peaks(samples),
            "after": samples.through(linklab.matched_filter(*PULSE)),
        }
        sinks = {
            name: count_errors(labels, end, "bpsk", _GROUP_SYMBOLS)
            for name, end in receivers.items()
        }
        seconds = run(samples)
        for place, sink in sinks.items():
            label = f"decided {place} the filter"
            if level_db == math.inf:
                counts = sink.counts()
                what = f"{label}: errors in {counts.bits:,} bits without noise"
                lab.expect(
                    near(what, counts.bit_errors if counts.bits else math.nan, 0, 0, "{:.0f}")
                )
                continue
            exact = _shaped("bpsk").theory_ber(ebn0_db) if place == "after" else None
            point = Point(ebn0_db, sink.counts(), seconds, theory_ber=exact)
            lab.keep(label, [point], _shaped("bpsk"), decision=f"{place} the matched filter")
            lab.expect(ber_is(f"{label}: BER", point, *expected[place]))

    clouds: dict[str, np.ndarray] = {}
    for name, level_db in (("4.32 dB", ebn0_db), ("no noise", math.inf)):
        before, after = _statistics(lab, "bpsk", level_db)
        clouds |= {f"before the filter, {name}": before, f"after the filter, {name}": after}
    lab.figure(
        "scatter",
        plots.scatters(clouds, "BPSK at the decision", dict.fromkeys(clouds, (-1, 1)), limit=3.5),
        "One RRC filter alone leaves ISI, which shows without noise. The second removes it.",
    )


def _noise_ahead_of_filter(lab: Lab, sent: Chain, ebn0_db: float) -> Chain:
    """The matched filter's output in a 16QAM link whose noise passes through both filters."""
    taps = linklab.rrc_taps(*PULSE)
    noise_gain_db = decibels(np.sum(np.convolve(taps, taps) ** 2))
    return sent.through(
        interp_fir_filter_ccf(SPS, [1] + [0] * (SPS - 1)),
        lab.noise(ebn0_db + noise_gain_db, 4, sps=SPS),
        fir_filter_ccf(1, taps),
        linklab.matched_filter(*PULSE),
    )


@experiment("noise-before-filter", "Noise ahead of the transmit filter")
def noise_before_filter(lab: Lab) -> None:
    """16QAM with white noise added to the upsampled symbols, ahead of the transmit filter. The
    noise then passes both filters, which raise its power 3.8 times. Scaled down by that much, it
    has the variance N0 at the decision, and the link errs as if the noise were in the channel."""
    target_db = float(theory.ebn0_for_ber("16qam", TARGET_BER))
    link, clouds, points = _shaped("16qam"), {}, []
    # The expected values, and the share of each that its last digit leaves open.
    for ebn0_db, expected, rounding in ((target_db, 0.01, 0), (target_db + 3, 6.5e-4, 0.008)):
        label = f"Eb/N0 {ebn0_db:.2f} dB"
        labels, chain = lab.source("16qam", 2_000_000)
        received = _noise_ahead_of_filter(lab, chain, ebn0_db)
        sink = count_errors(labels, received, "16qam", _GROUP_SYMBOLS)
        seconds = run(chain)
        points.append(Point(ebn0_db, sink.counts(), seconds))
        slack = _isi_slack("16qam", ebn0_db) + rounding
        lab.expect(ber_is(f"{label}: BER", points[-1], expected, slack))

        _, chain = lab.source("16qam", 100_000)
        sinks = record(chain), record(_noise_ahead_of_filter(lab, chain, ebn0_db))
        run(chain)
        sent, clouds[label] = map(recorded, sinks)
        error = clouds[label] - sent[: len(clouds[label])]
        n0, (least, most) = 10 ** (-ebn0_db / 10) / 4, power_range(len(error))
        what = f"{label}: noise variance at the decision is N0"
        lab.expect(Check(what, mean_power(error), n0, n0 * least, n0 * most))
    ahead = [
        lab.keep(f"noise ahead, {name}", [point], link, noise="ahead of the transmit filter")
        for name, point in zip(("the 0.01 point", "3 dB above"), points, strict=True)
    ]
    (usual,) = lab.sweep({"noise in the channel": link}, 2e6, ebn0_db="5:1:12")
    lab.expect(follows(usual))
    lab.ber_figure(
        "ber", [usual, *ahead], "16QAM, RRC pulses", "Both points lie on the usual link's curve."
    )
    sent_points = dict.fromkeys(clouds, link.modulation.points)
    lab.figure(
        "decision-statistics",
        plots.scatters(clouds, "16QAM, noise ahead of the transmit filter", sent_points, limit=1.6),
        "The matched filter's output at the 0.01 point and 3 dB above it.",
    )


EXPERIMENTS = (target_ber, matched_filter, noise_before_filter)
