# SPDX-License-Identifier: GPL-3.0-or-later
"""Which settings make a link, and the defaults that follow from the others."""

import math
from collections.abc import Iterable
from types import SimpleNamespace
from typing import Any

from ..linklab_python import ofdm_layout
from ..modulations import MODULATIONS, find_modulation
from ..support.errors import InputError
from ..support.names import choose
from ..support.values import flag_of, number, whole_number
from .schemes import SCHEMES

MAX_ML_CANDIDATES = 65_536

CHOICES = {
    "channel": ("awgn", "rayleigh"),
    "scheme": tuple(SCHEMES),
    "estimator": ("lmmse", "ls"),
    "waveform": ("single", "ofdm", "ofdm-real"),
    "delay_profile": ("uniform", "exponential"),
    "equalizer": ("mmse", "zf", "none"),
}
_WHOLE_NUMBERS = {
    "coherence": (1, 1_000_000),
    "tx": (1, 8),
    "rx": (1, 8),
    "pilots": (0, 100_000),
    "sps": (2, 256),
    "span": (1, 256),
    "phase_window": (0, 4_000_000),
    "fft_size": (4, 65_536),
    "carriers": (1, 65_536),
    "prefix": (0, 65_536),
    "rows": (1, 10_000),
    "first_carrier": (0, 65_535),
    "taps": (1, 4096),
}
_NUMBERS = {
    "rolloff": (0, 1),
    "phase_offset": (-2 * math.pi, 2 * math.pi),
    "clip_db": (0, 100),
    "clip_rms_db": (-100, 100),
}
_FRAME = ("fft_size", "carriers", "prefix", "rows", "first_carrier")
_OFDM_ONLY = (*_FRAME, "clip_db", "clip_rms_db", "taps", "delay_profile", "equalizer")


def completed_settings(settings: dict[str, Any]) -> dict[str, Any]:
    """The settings in their one spelling, with the defaults filled in."""
    link = SimpleNamespace(**{name: _checked(name, value) for name, value in settings.items()})
    _default(link, channel="awgn", waveform="single", pilots=0, phase_offset=0.0, phase_window=0)
    _complete_antennas(link)
    if link.waveform == "single":
        _refuse(link, _OFDM_ONLY, "applies only with --waveform ofdm or ofdm-real")
        _complete_pilots(link)
        _complete_pulse(link)
        _check_phase(link)
    else:
        _complete_ofdm(link)
    if link.importance:
        _check_importance(link)
    return vars(link)


def _checked(name: str, value: Any) -> Any:
    if name == "mod":
        return find_modulation(value).name
    if value is None:
        return None
    if name in CHOICES:
        return choose(flag_of(name), value, CHOICES[name])
    if name in _WHOLE_NUMBERS:
        return whole_number(flag_of(name), value, *_WHOLE_NUMBERS[name])
    if name in _NUMBERS:
        return number(flag_of(name), value, *_NUMBERS[name])
    if name == "branch_gains":
        gains = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        return tuple(number("--branch-gains", gain, 0, 1e6) for gain in gains)
    return bool(value)


def _default(link: SimpleNamespace, **defaults: Any) -> None:
    for name, value in defaults.items():
        if getattr(link, name) is None:
            setattr(link, name, value)


def _refuse(link: SimpleNamespace, names: Iterable[str], reason: str) -> None:
    for name in names:
        _need(getattr(link, name) is None, f"{flag_of(name)}: {reason}")


def _need(condition: object, complaint: str) -> None:
    if not condition:
        raise InputError(complaint)


def _complete_antennas(link: SimpleNamespace) -> None:
    _default(link, tx=2 if link.scheme == "alamouti" else 1, rx=len(link.branch_gains or [1]))
    _default(link, scheme="mrc" if link.tx == 1 else "lmmse")
    if link.branch_gains is not None:
        _need(
            len(link.branch_gains) == link.rx <= 8,
            f"--branch-gains: {len(link.branch_gains)} gains for --rx {link.rx}; "
            "give one for each of 1 to 8 receive antennas",
        )
        _need(any(link.branch_gains), "--branch-gains: all are 0; at least one must be larger")
    modulation, family = MODULATIONS[link.mod], SCHEMES[link.scheme].family
    blame = f"--scheme {link.scheme}"
    _need(
        family != "combiner" or link.tx == 1,
        f"{blame}: combines one transmit antenna's signal; "
        f"for --tx {link.tx} use alamouti, zf, lmmse, ml, svd, svd-repeat or beamform",
    )
    _need(family != "alamouti" or link.tx == 2, f"{blame}: needs --tx 2, not {link.tx}")
    _need(
        link.scheme != "zf" or link.tx <= link.rx,
        f"{blame}: {link.rx} receive antennas cannot null {link.tx} streams; "
        f"use --rx {link.tx} or more, or lmmse or ml",
    )
    live = sum(gain > 0 for gain in link.branch_gains or [1] * link.rx)
    _need(
        link.scheme not in ("zf", "svd") or live >= min(link.tx, link.rx),
        f"--branch-gains: {live} above 0 cannot carry the {min(link.tx, link.rx)} streams of "
        f"{link.scheme}; use more, a smaller --tx, or lmmse or ml",
    )
    candidates = len(modulation.points) ** link.tx
    _need(
        link.scheme != "ml" or candidates <= MAX_ML_CANDIDATES,
        f"{blame}: the search has {candidates:,} candidates, and the limit is "
        f"{MAX_ML_CANDIDATES:,}; use fewer antennas, a smaller --mod, or lmmse",
    )
    _need(
        link.scheme != "ml" or not modulation.differential,
        f"{blame}: decides coherently, and --mod dqpsk is differential; use qpsk, or lmmse",
    )
    _need(
        link.scheme != "phase-only" or modulation.constant_amplitude,
        f"{blame}: leaves the fade's amplitude, which {link.mod} cannot bear; use mrc or egc",
    )
    _need(
        modulation.kind != "fsk" or family == "combiner",
        f"--mod bfsk: works with --scheme mrc, egc or sc, not {link.scheme}",
    )
    _need(
        link.channel != "awgn" or link.tx == 1 or link.scheme in ("alamouti", "beamform"),
        f"{blame}: in AWGN all paths are alike, so there is one mode; use --channel rayleigh",
    )


def _complete_pilots(link: SimpleNamespace) -> None:
    uses = 2 if link.scheme == "alamouti" else 1
    _default(link, coherence=uses)
    _need(
        link.coherence % uses == 0,
        f"--coherence: Alamouti's code needs an even number of uses, not {link.coherence}",
    )
    if not link.pilots:
        link.estimator = None
        return
    _default(link, estimator="lmmse" if link.channel == "rayleigh" else "ls")
    _need(
        link.pilots >= link.tx,
        f"--pilots: {link.pilots} cannot tell {link.tx} transmit antennas apart; "
        f"use {link.tx} or more, or 0 for perfect knowledge",
    )
    _need(
        SCHEMES[link.scheme].family != "modes",
        f"--pilots: --scheme {link.scheme} needs the channel at the transmitter; use --pilots 0",
    )


def _complete_pulse(link: SimpleNamespace) -> None:
    if link.sps is None:
        _refuse(link, ("rolloff", "span"), "shapes pulses, so it needs --sps, such as --sps 4")
    elif link.mod == "bfsk":
        link.rolloff = link.span = None  # it sends tones
        _need(not link.pilots, "--pilots: BFSK tones carry none; leave out --sps or --pilots")
    else:
        _default(link, rolloff=0.35, span=12)


def _check_phase(link: SimpleNamespace) -> None:
    if link.phase_window:
        _need(
            MODULATIONS[link.mod].kind in ("grid", "psk"),
            f"--phase-window: the estimator is for coherent PSK, PAM and QAM, not {link.mod}",
        )
        _need(link.tx == 1, f"--phase-window: needs --tx 1, not {link.tx}")


def _complete_ofdm(link: SimpleNamespace) -> None:
    blame = f"--waveform {link.waveform}"
    _refuse(link, ("sps", "rolloff", "span"), f"{blame} has no pulse shaping; leave it out")
    _refuse(link, ["coherence"], f"{blame} has one fade per frame; use --rows")
    _need(link.mod != "bfsk", f"--mod bfsk: {blame} carries linear modulations only")
    _need(
        (link.tx, link.rx, link.scheme, link.branch_gains) == (1, 1, "mrc", None),
        f"{blame}: has one antenna on each side; leave out --tx, --rx, --scheme, --branch-gains",
    )
    _need(
        not link.phase_offset and not link.phase_window,
        f"{blame}: --phase-offset and --phase-window are for --waveform single",
    )
    _need(
        link.pilots <= 1 and not (link.pilots and link.mod == "dqpsk"),
        f"--pilots: for {blame}, use 0 for perfect knowledge or DQPSK, 1 for the reference row",
    )
    _need(
        link.clip_db is None or link.clip_rms_db is None,
        "--clip-db and --clip-rms-db: give one of them",
    )
    link.estimator = "ls" if link.pilots else None
    _complete_frame(link)
    if link.channel == "rayleigh":
        _default(link, taps=min(16, link.fft_size), delay_profile="uniform")
        _need(link.taps <= link.fft_size, f"--taps: at most --fft-size {link.fft_size} fit a row")
    else:
        link.taps = link.delay_profile = None  # so that --channel awgn,rayleigh can share them
    if link.channel == "awgn" and not link.pilots:
        link.equalizer = "none"
        return
    _default(link, equalizer="none" if link.mod == "dqpsk" else "mmse")
    _need(
        link.equalizer != "none" or link.mod == "dqpsk",
        f"--equalizer none: coherent {link.mod} needs one; use mmse or zf",
    )


def _complete_frame(link: SimpleNamespace) -> None:
    _default(link, fft_size=1024, rows=21)
    _default(link, carriers=max(1, link.fft_size * 400 // 1024), prefix=link.fft_size // 4)
    first_carrier = -1 if link.first_carrier is None else link.first_carrier
    real = link.waveform == "ofdm-real"
    try:
        ofdm_layout(link.fft_size, link.carriers, link.prefix, link.rows, real, first_carrier)
    except ValueError as error:
        setting, _, cause = str(error).partition(" ")
        raise InputError(f"{flag_of(setting)}: {cause}") from None


def _check_importance(link: SimpleNamespace) -> None:
    obstacles = {
        "OFDM mixes a whole row's noise into each decision": link.waveform != "single",
        "the filter of --sps mixes many samples' noise into each decision": link.sps,
        "DQPSK decides from two symbols, and is not coherent": link.mod == "dqpsk",
        "--pilots add noise that the bias does not cover": link.pilots,
        "a phase error moves the boundaries that the bias aims at": (
            link.phase_offset or link.phase_window
        ),
        f"no bias is known for --scheme {link.scheme}": (
            SCHEMES[link.scheme].family not in ("combiner", "alamouti")
        ),
    }
    for reason, applies in obstacles.items():
        _need(
            not applies,
            f"--importance: {reason}; it covers coherent links at symbol level "
            "with mrc, egc, sc or alamouti",
        )
