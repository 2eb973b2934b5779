# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags that tx and rx share: the link flags that apply on a radio, and --frames."""

from typing import Any

import click

from ..radio.mode import RadioMode
from ..support.values import flag_of, whole_number

MAX_FRAMES = 10**12

# setting: (placeholder, help)
_FLAGS = {
    "mod": ("NAME", "Any modulation of linklab list but bfsk. Default qpsk."),
    "scheme": (
        "NAME",
        "mrc (default), egc or sc from one antenna; alamouti, zf, lmmse or ml from two.",
    ),
    "tx": ("N", "Transmit antennas, 1 or 2. Default: what the scheme needs."),
    "rx": ("N", "Receive antennas, 1 to 8. Default 1, or 2 for zf, lmmse and ml."),
    "waveform": ("NAME", "single (default) or ofdm."),
    "sps": ("N", "Samples per symbol; default 4. For OFDM, per sample of a row; default 2."),
    "rolloff": ("A", "RRC roll-off, 0 to 1. Default 0.35."),
    "span": ("N", "The whole length of the RRC pulse, in symbols. Default 12."),
}


def mode_options(command: Any) -> Any:
    """A decorator that adds the flags of `mode_from`. Values arrive as text."""
    for name, (metavar, text) in reversed(_FLAGS.items()):
        command = click.option(flag_of(name), name, metavar=metavar, help=text)(command)
    return command


def mode_from(options: dict[str, Any]) -> RadioMode:
    return RadioMode(**{name: options[name] for name in _FLAGS if options[name] is not None})


def frames_from(text: str | None) -> int:
    """0 if no limit was given."""
    return 0 if text is None else whole_number("--frames", text, 1, MAX_FRAMES)
