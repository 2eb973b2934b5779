# SPDX-License-Identifier: GPL-3.0-or-later
"""Names the signal in one band. Lines give guesses, and the followers decide between them."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy import ndimage

from . import lines
from .bands import Band
from .excerpt import Excerpt
from .signals import KINDS, MOST_DEVIATION, Kind, Signal
from .trials import Trial, try_out
from .wanted import Wanted

_SEARCHED_WIDTHS = 16_000  # the time in which lines are sought, times the band's width
_TRIAL_SYMBOLS = 4500
_CLOCK_ERROR = 0.007
_MOST_GUESSES = 3
# Lines over the signal's power. A root-raised-cosine pulse gives rolloff / pi in either, where
# FSK gives its envelope none. MSK gives its square 0.53, and what a Gaussian pulse takes from
# that comes back as 0.4 times as much coupling between I and Q.
_LEAST_ENVELOPE_LINE = 0.022
_MOST_SQUARE_LINE, _COUPLING_PER_LINE = 0.41, 0.4
_MOST_SIDES_CORRELATION = -0.15  # weak GMSK has -0.4, and two signals side by side have 0


def classify(excerpt: Excerpt, band: Band, wanted: Wanted, only_fsk: bool = False) -> Trial | None:
    """The trial of the modulation that fits, if one does."""
    width_hz = band.width_hz
    reach_hz = max(1.8 * width_hz, 2 * (wanted.baud or 0))
    part, on_s = excerpt.busiest(_SEARCHED_WIDTHS / width_hz, band.centre_hz, width_hz)
    if part.length_s * width_hz < 100:
        return None
    part = part.around(band.centre_hz, reach_hz, 2.4 * reach_hz)
    classifier = _Classifier(part, on_s, band, wanted, excerpt.rate_hz)
    return classifier.fsk() if only_fsk else classifier.best()


def classify_symbols(excerpt: Excerpt, wanted: Wanted) -> Trial | None:
    """The same for one sample per symbol, where only the carrier is left to find."""
    part = excerpt.busiest(_TRIAL_SYMBOLS / excerpt.rate_hz, 0, excerpt.rate_hz)[0]
    centre_hz = wanted.carrier_hz or 0
    centred = part.samples * np.exp(
        -2j * np.pi * centre_hz / part.rate_hz * np.arange(len(part.samples))
    )

    def guess(kind: Kind) -> Signal:
        power = 4 if kind.family == "qam" else kind.order
        offset_hz = lines.power_line_hz(Excerpt(centred, part.rate_hz), power, kind.family == "pi4")
        return Signal(kind, part.rate_hz, centre_hz + offset_hz)

    trials = (try_out(guess(kind), part) for kind in wanted.kinds("plain", "pi4", "qam"))
    return _best_linear(
        [trial for trial in trials if trial and _is_sound(trial, wanted)], centre_hz
    )


def _is_sound(trial: Trial, wanted: Wanted) -> bool:
    return trial.fits and (wanted.mod is not None or trial.uses_its_points)


def _best_linear(trials: list[Trial], centre_hz: float) -> Trial | None:
    best = max(trials, key=lambda trial: trial.length_s * (trial.information + 1), default=None)
    if best and best.signal.kind.order == 4:
        # pi/4-DQPSK is QPSK whose carrier is an eighth of the symbol rate off its band's centre.
        twins = [t for t in trials if t.signal.kind.order == 4 and t.length_s > 0.7 * best.length_s]
        return min(twins, key=lambda trial: abs(trial.signal.carrier_hz - centre_hz))
    return best


def _explains(fsk: Trial, offset: Trial) -> bool:
    """Whether FSK accounts for what also passes as offset QPSK."""
    ratio = fsk.signal.baud / offset.signal.baud
    if ratio < 1.5:
        return fsk.signal.kind.order == 2  # with an index near 1
    # An index beside 0.5 looks like phase noise, which the envelope does not have.
    return fsk.noise_power / ratio < 0.45 * offset.noise_power


class _Classifier:
    def __init__(
        self, part: Excerpt, on_s: float, band: Band, wanted: Wanted, rate_hz: float
    ) -> None:
        self._part, self._band, self._wanted = part, band, wanted
        self._duty = min(1, on_s / part.length_s)
        fewest = max(band.width_hz / 70, 40 / part.length_s)
        self._bauds = Band(fewest, min(1.7 * band.width_hz, rate_hz / 1.1))
        if wanted.baud:
            self._bauds = Band(wanted.baud * (1 - _CLOCK_ERROR), wanted.baud * (1 + _CLOCK_ERROR))
        self._pieces: dict[float, tuple[Excerpt, float]] = {}

    def best(self) -> Trial | None:
        linear = self._with_clock_line()
        if linear and self._share(linear) > 0.6 and self._ripple(linear)[0] > _LEAST_ENVELOPE_LINE:
            return linear
        pairs = lines.square_pairs(self._part, self._band)
        offset = self._offset_qpsk(pairs)
        weaker, stronger = self._square_lines(offset) if offset else (0, 0)
        if stronger > 3 * weaker:  # one of them is the carrier line of BPSK
            offset, weaker, stronger = None, 0, 0
        squared = 0.0
        if offset and not self._wanted.mod:
            squared = (weaker + stronger) / 2 + offset.track_coupling / _COUPLING_PER_LINE
        fsk = self.fsk(pairs[0].width_hz if pairs else 0)
        if squared > _MOST_SQUARE_LINE:
            return fsk
        if offset and self._share(offset) > 0.6 and not (fsk and _explains(fsk, offset)):
            return offset
        if fsk:
            return fsk
        if linear and not self._wanted.mod and self._ripple(linear)[2] < linear.signal.rolloff / 12:
            linear = None
        return max(filter(None, [linear, offset]), key=self._share, default=None)

    def _piece(self, baud: float) -> tuple[Excerpt, float]:
        """What a trial at about this rate is given, and for how long the signal is on in it."""
        for known, piece in self._pieces.items():
            if abs(known / baud - 1) < 0.03:
                return piece
        piece = self._part, self._duty * self._part.length_s
        if self._part.length_s > 1.2 * _TRIAL_SYMBOLS / baud:
            piece = self._part.busiest(
                _TRIAL_SYMBOLS / baud, self._band.centre_hz, self._band.width_hz
            )
        return self._pieces.setdefault(baud, piece)

    def _share(self, trial: Trial) -> float:
        return trial.length_s / self._piece(trial.signal.baud)[1]

    def _sound_trials(self, guesses: Iterable[Signal]) -> Iterator[Trial]:
        for guess in guesses:
            trial = try_out(guess, self._piece(guess.baud)[0])
            if trial and self._holds_on(trial) and _is_sound(trial, self._wanted):
                yield trial

    def _holds_on(self, trial: Trial) -> bool:
        """Without flags, noisy symbols must cover most of the signal, and vary as data do."""
        if trial.error > 0.4 and not (self._wanted.baud or self._wanted.mod):
            by_chance = 4 / len(trial.symbols) ** 0.5
            return self._share(trial) > 0.5 and trial.repetition < 0.15 + by_chance
        return self._share(trial) > (0.4 if trial.signal.kind.is_fsk else 0.15)

    def _linear_guess(self, kind: Kind, baud: float, carrier_hz: float) -> Signal:
        rolloff = self._wanted.rolloff
        if rolloff is None:
            rolloff = lines.rolloff(self._part, carrier_hz, baud)
        return Signal(kind, baud, carrier_hz, rolloff)

    def _with_clock_line(self) -> Trial | None:
        kinds = self._wanted.kinds("plain", "pi4", "qam")
        bauds = self._bauds
        if not self._wanted.baud:
            bauds = Band(max(bauds.low_hz, self._band.width_hz / 14), bauds.high_hz)
        found = lines.envelope_bauds(self._part, self._band, bauds) if kinds else []
        for baud in found[: 1 if self._wanted.baud else 2]:
            centre_hz = lines.clock_centre_hz(self._part, self._band, baud)
            first = self._linear_guess(kinds[0], baud, centre_hz)
            trials: list[Trial] = []
            for kind in kinds:
                trials += self._sound_trials([Signal(kind, baud, centre_hz, first.rolloff)])
                if trials and self._settles_it(trials[-1], centre_hz, kind):
                    break
            # With BPSK that turns by 90 degrees, no carrier is at the band's centre.
            near = [t for t in trials if abs(t.signal.carrier_hz - centre_hz) < 0.19 * baud]
            if best := _best_linear(trials if self._wanted.mod else near, centre_hz):
                return best
        return None

    def _settles_it(self, trial: Trial, centre_hz: float, latest: Kind) -> bool:
        """Whether the denser alphabets need no trial."""
        is_off_centre = abs(trial.signal.carrier_hz - centre_hz) > 0.04 * trial.signal.baud
        if latest is KINDS["qpsk"] and is_off_centre:
            return False
        return trial.error < 0.42 and self._share(trial) > 0.7

    def _offset_qpsk(self, pairs: list[Band]) -> Trial | None:
        guesses = (
            self._linear_guess(kind, pair.width_hz, pair.centre_hz)
            for kind in self._wanted.kinds("offset")
            for pair in pairs
            if self._bauds.holds(pair.width_hz)
        )
        return next(self._sound_trials(guesses), None)

    def fsk(self, apart_hz: float = 0) -> Trial | None:
        """`apart_hz` is the distance between two tones, if the square shows them."""
        if not (kinds := self._wanted.kinds("fsk")):
            return None
        bauds = lines.frequency_bauds(self._part, self._band, self._bauds)[:_MOST_GUESSES]
        # The tones of MSK are half the symbol rate apart, and a Gaussian pulse hides its clock.
        if self._bauds.holds(msk := 2 * apart_hz):
            bauds += [msk] * all(abs(msk / baud - 1) > 0.003 for baud in bauds)
        mean_hz, spread_hz = lines.frequency_spread_hz(self._part, self._band)
        spread_hz = max(spread_hz, 0.38 * apart_hz)
        for baud in bauds:
            guesses = [
                Signal(kind, baud, mean_hz, deviation_hz=1.05 * spread_hz / np.std(kind.points))
                for kind in kinds
            ]
            trials = self._sound_trials(
                guess for guess in guesses if 0.05 < guess.deviation_hz / baud < MOST_DEVIATION
            )
            centred = [
                t
                for t in trials
                if abs(t.signal.carrier_hz - mean_hz) < 0.7 * t.signal.deviation_hz
                and self._sides_correlation(t) < _MOST_SIDES_CORRELATION
            ]
            if centred:  # two tones, if those fit: a Gaussian pulse makes them look like more
                return centred[0]
        return None

    def _sides_correlation(self, trial: Trial) -> float:
        """That of the powers below and above the carrier. FSK is on one side at a time."""
        signal = trial.signal
        burst = self._piece(signal.baud)[0].during(*trial.longest_s)
        reach_hz = (signal.deviation_hz + signal.baud / 2) / 2
        sides = (
            burst.around(signal.carrier_hz + side * reach_hz, 0.9 * reach_hz, 5 * reach_hz)
            for side in (-1, 1)
        )
        powers = np.array([np.abs(side.samples) ** 2 for side in sides], float)
        # A level that fades would make them rise and fall together.
        symbol = max(1, round(powers.shape[1] / burst.length_s / signal.baud))
        powers /= ndimage.uniform_filter1d(powers.sum(axis=0), 64 * symbol) + 1e-30
        return float(np.corrcoef(ndimage.uniform_filter1d(powers, max(1, symbol // 2)))[0, 1])

    def _burst_of(self, trial: Trial) -> tuple[np.ndarray, float]:
        """Its longest burst at 8 samples per symbol, and the power of that without the noise."""
        signal = trial.signal
        burst = self._piece(signal.baud)[0].during(*trial.longest_s)
        samples = burst.around(signal.carrier_hz, 1.4 * signal.baud, 8 * signal.baud, True).samples
        return samples, float(np.mean(np.abs(samples) ** 2) / (1 + 3 * trial.noise_power))

    def _ripple(self, trial: Trial) -> tuple[float, float, float]:
        """The envelope's line. It tells PSK from FSK that passes through the same points."""
        samples, power = self._burst_of(trial)
        return lines.line_size(np.abs(samples) ** 2 / power, 1 / 8, 0)

    def _square_lines(self, trial: Trial) -> list[float]:
        """MSK is offset QPSK with a pulse that keeps the envelope constant, and these larger."""
        samples, power = self._burst_of(trial)
        spread = 2e-3 + 2 * trial.wander / 8  # an index near 0.5 widens them too
        sizes = [lines.line_size(samples**2 / power, side / 8, spread)[1] for side in (-1, 1)]
        return sorted(sizes)
