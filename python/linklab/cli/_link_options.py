# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags that describe a link, for every subcommand that takes one."""

import itertools
import math
from typing import Any

import click

from ..links.link import Link
from ..links.rules import CHOICES
from ..modulations import MODULATIONS
from ..support.errors import InputError
from ..support.values import flag_of
from ..sweeps.levels import MAX_POINTS

# setting: (placeholder, help)
_FLAGS = {
    "mod": ("NAME", f"{', '.join(MODULATIONS)}. Default qpsk."),
    "channel": ("NAME", "awgn (default) or rayleigh."),
    "coherence": ("N", "Channel uses of data per fade. Default: the least that the scheme needs."),
    "tx": ("N", "Transmit antennas, 1 to 8."),
    "rx": ("N", "Receive antennas, 1 to 8."),
    "branch_gains": ("G,G...", "One rms amplitude per receive antenna."),
    "scheme": ("NAME", f"{', '.join(CHOICES['scheme'])}. Default mrc, or lmmse if --tx is over 1."),
    "pilots": ("N", "Pilot vectors per fade; 0 (default) is perfect knowledge. OFDM: 0 or 1."),
    "estimator": ("NAME", "What is made of the pilots: lmmse (default in fading) or ls."),
    "sps": ("N", "Samples per symbol, for RRC shaping or BFSK tones. Default: symbol level."),
    "rolloff": ("A", "RRC roll-off, 0 to 1. Default 0.35."),
    "span": ("N", "The whole length of the RRC pulse, in symbols. Default 12."),
    "phase_offset": ("RAD", "A carrier phase that the receiver is not told."),
    "phase_window": ("N", "Symbols per phase estimate; 0 (default) for no correction."),
    "waveform": ("NAME", "single (default), ofdm or ofdm-real."),
    "clip_db": ("DB", "OFDM: clip this far below each frame's peak."),
    "clip_rms_db": ("DB", "OFDM: clip this far above the rms value, as an amplifier does."),
    "fft_size": ("N", "OFDM: default 1024."),
    "carriers": ("N", "OFDM: bins with data. Default 400 of every 1024."),
    "prefix": ("N", "OFDM: samples of cyclic prefix. Default a quarter of the FFT."),
    "rows": ("N", "OFDM: data rows per frame. Default 21."),
    "first_carrier": ("BIN", "OFDM: the lowest bin. Default: around DC; 74 of 1024 if real."),
    "taps": ("N", "OFDM in Rayleigh fading: the channel's length in samples. Default 16."),
    "delay_profile": ("NAME", "The taps' powers: uniform (default) or exponential."),
    "equalizer": ("NAME", "OFDM: mmse (default), zf, or for DQPSK none (its default)."),
}


def link_options(command: Any) -> Any:
    """A decorator that adds the flags. Values arrive as text."""
    for name, (metavar, text) in reversed(_FLAGS.items()):
        command = click.option(flag_of(name), name, metavar=metavar, help=text)(command)
    return command


def given_link_flags(options: dict[str, Any]) -> dict[str, str]:
    return {name: options[name] for name in _FLAGS if options.get(name) is not None}


def combinations(lists: dict[str, list[Any]]) -> list[dict[str, Any]]:
    """Every way of taking one value from each list."""
    if math.prod(map(len, lists.values())) > MAX_POINTS:
        raise InputError(f"the comma lists give over {MAX_POINTS:,} curves; shorten them")
    return [dict(zip(lists, row, strict=True)) for row in itertools.product(*lists.values())]


def links_from(options: dict[str, Any], **more: Any) -> list[Link]:
    """One link for each combination of the values in the flags' comma lists."""
    lists: dict[str, list[Any]] = {}
    for name, text in given_link_flags(options).items():
        values = [value.strip() for value in text.split(",")]
        lists[name] = [values] if name == "branch_gains" else values
    return list(dict.fromkeys(Link(**settings, **more) for settings in combinations(lists)))
