# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the strongest signal of a known kind in an excerpt, and where the others are."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .bands import Band, Spectrum, loudest_moment
from .classifier import classify, classify_symbols
from .excerpt import Excerpt
from .signals import PLAIN_PSK, Signal
from .trials import Trial, try_out
from .wanted import Wanted, holds_symbols

_LEAST_SAMPLES = 64
_MOST_HUMPS_TRIED = 4
_MOST_LISTED = 10
_LEAST_OWN_RISE_DB = 6


@dataclass(frozen=True)
class Finding:
    signal: Signal | None = None
    symbols: int = 0  # on which it was named
    others_hz: tuple[float, ...] = ()  # the strongest first


def survey(excerpt: Excerpt, wanted: Wanted) -> Finding:
    samples = excerpt.samples
    if len(samples) < _LEAST_SAMPLES or not 0 < (level := np.abs(samples).max()) < np.inf:
        return Finding()
    if holds_symbols(excerpt.rate_hz, wanted.baud):
        trial = classify_symbols(replace(excerpt, samples=samples / level), wanted)
        return (
            Finding(replace(trial.signal, baud=excerpt.rate_hz), len(trial.symbols))
            if trial
            else Finding()
        )
    spike = samples.mean() if excerpt.centre_hz == 0 else 0
    excerpt = replace(excerpt, samples=(samples - spike) / level)
    spectrum = Spectrum(excerpt)
    if spectrum.wraps and not excerpt.real_samples and wanted.carrier_hz is None:
        return _survey_across_the_edge(excerpt, wanted)
    trial = next(filter(None, _trials(excerpt, spectrum, wanted)), None)
    # A short burst is lost in the spectrum of the whole.
    if not trial and (moment := loudest_moment(excerpt)):
        trial = next(filter(None, _in_humps(moment, Spectrum(moment), wanted)), None)
    if not trial and wanted.baud:
        trial = _faint_psk(excerpt, wanted)
    if not trial:
        nothing = Band(np.inf, np.inf)
        return Finding(others_hz=tuple(spectrum.others_than(nothing, 0)[:_MOST_LISTED]))
    # The means of its parts agree if there is a spike.
    means = np.array([part.mean() for part in np.array_split(samples, 32)])
    has_spike = abs(spike) > 0.6 * means.std()
    found = replace(trial.signal, dc_spike=bool(has_spike))
    reach_hz = found.deviation_hz + found.baud * (0.5 + found.rolloff / 2)
    own = Band(found.carrier_hz - reach_hz, found.carrier_hz + reach_hz)
    others_hz = tuple(spectrum.others_than(own, found.baud)[:_MOST_LISTED])
    return Finding(_as_wanted(found, excerpt, wanted), len(trial.symbols), others_hz)


def _survey_across_the_edge(excerpt: Excerpt, wanted: Wanted) -> Finding:
    """A signal on the band's edge is whole once the spectrum is turned by half."""
    rate_hz, turned = excerpt.rate_hz, excerpt.samples.copy()
    turned[1::2] *= -1
    found = survey(replace(excerpt, samples=turned, centre_hz=rate_hz / 2), wanted)

    def back(frequency_hz: float) -> float:
        return math.remainder(frequency_hz, rate_hz) + excerpt.centre_hz

    signal = found.signal and replace(found.signal, carrier_hz=back(found.signal.carrier_hz))
    return Finding(signal, found.symbols, tuple(map(back, found.others_hz)))


def _stated_centre_hz(excerpt: Excerpt, wanted: Wanted) -> float | None:
    """With a symbol rate and no carrier, the centre of IQ samples is looked at first."""
    is_centred = wanted.carrier_hz is None and not excerpt.real_samples
    return 0 if is_centred else wanted.carrier_hz


def _trials(excerpt: Excerpt, spectrum: Spectrum, wanted: Wanted) -> Iterator[Trial | None]:
    """The likeliest first."""
    centre_hz, baud = _stated_centre_hz(excerpt, wanted), wanted.baud
    if baud and centre_hz is not None:
        trial = classify(excerpt, Band(centre_hz - 1.1 * baud, centre_hz + 1.1 * baud), wanted)
        yield trial if trial and _is_near(trial.signal, centre_hz) else None
    yield from _in_humps(excerpt, spectrum, wanted)


def _in_humps(excerpt: Excerpt, spectrum: Spectrum, wanted: Wanted) -> Iterator[Trial | None]:
    for band, is_tones in _bands(spectrum, wanted):
        trial = classify(excerpt, band, wanted, only_fsk=is_tones)
        if trial and (wanted.carrier_hz is None or _is_near(trial.signal, wanted.carrier_hz)):
            yield trial


def _is_near(signal: Signal, carrier_hz: float) -> bool:
    return abs(signal.carrier_hz - carrier_hz) < 0.75 * signal.baud + signal.deviation_hz


def _bands(spectrum: Spectrum, wanted: Wanted) -> list[tuple[Band, bool]]:
    """Each with whether it joins humps. Those come first, as one tone of FSK can pass for PSK."""
    bands: list[tuple[Band, bool]] = []
    humps = 0
    for hump in spectrum.humps:
        before = len(bands)
        tones = ((band, True) for band in spectrum.tones_around(hump))
        # A mere ripple is no signal of its own, though one carrier of OFDM would pass for QPSK.
        own = [(hump.own, False)] if hump.rise_db > _LEAST_OWN_RISE_DB else []
        for band, is_tones in (*tones, (hump.joined, False), *own):
            tried = (known for known, was_tones in bands if is_tones or not was_tones)
            if _may_hold(band, wanted) and not any(_are_alike(band, known) for known in tried):
                bands.append((band, is_tones))
        if (humps := humps + (len(bands) > before)) == _MOST_HUMPS_TRIED:
            break
    # A signal that fills the band has no floor to rise from.
    return bands or ([(spectrum.whole, False)] if _may_hold(spectrum.whole, wanted) else [])


def _may_hold(band: Band, wanted: Wanted) -> bool:
    offset_hz = 0 if wanted.carrier_hz is None else abs(wanted.carrier_hz - band.centre_hz)
    return (
        offset_hz < 0.8 * band.width_hz
        and 0.4 <= band.width_hz / (wanted.baud or band.width_hz) < 80
    )


def _are_alike(band: Band, other: Band) -> bool:
    return np.abs(np.subtract(band, other)).sum() < 0.25 * band.width_hz


def _faint_psk(excerpt: Excerpt, wanted: Wanted) -> Trial | None:
    """Bursts too short or weak to show in a spectrum, where the flags say that they are."""
    kinds, centre_hz = wanted.kinds("plain"), _stated_centre_hz(excerpt, wanted)
    if not (kinds and wanted.baud and centre_hz is not None):
        return None
    rolloff = 0.35 if wanted.rolloff is None else wanted.rolloff
    guess = Signal(kinds[0], wanted.baud, centre_hz, rolloff, any_order=not wanted.mod)
    trial = try_out(guess, excerpt)
    return trial if trial and trial.fits else None


def _as_wanted(found: Signal, excerpt: Excerpt, wanted: Wanted) -> Signal:
    """Other bursts may lie anywhere within what the flags allow, so follow from those."""
    if found.kind.is_fsk or not wanted.baud:
        return found
    centre_hz = _stated_centre_hz(excerpt, wanted)
    if centre_hz is None or abs(found.carrier_hz - centre_hz) > 0.55 * wanted.baud:
        centre_hz = found.carrier_hz
    any_order = not wanted.mod and found.kind in PLAIN_PSK.values()
    return replace(found, baud=wanted.baud, carrier_hz=centre_hz, any_order=any_order)
