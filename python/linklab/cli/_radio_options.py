# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags that set up a radio or describe a recording, for tx, rx and scope."""

import math
import re
from typing import Any

import click

from ..radio.interface import RadioSettings
from ..support.errors import InputError

_PREFIXES = {"": 0, "k": 3, "K": 3, "M": 6, "G": 9, "g": 9}


class Quantity(click.ParamType):
    """A number in a range, which may carry k, M or G and its unit: 433.92M, 1e6, 48 kHz."""

    name = "number"

    def __init__(self, least: float, most: float, units: str, example: str) -> None:
        self._least, self._most, self._example = least, most, example
        self._pattern = re.compile(rf"(.*?[\d.])\s*([kKMGg]?)\s*(?i:{units})?")

    def convert(self, value: Any, param: click.Parameter | None, ctx: Any) -> float:
        parts = self._pattern.fullmatch(str(value).strip().replace("\N{MINUS SIGN}", "-"))
        try:
            # Rounded, or 1.001k would be 1000.9999999999999.
            number = round(float(parts[1]) * 10 ** _PREFIXES[parts[2]], 6) if parts else math.nan
        except ValueError:
            number = math.nan
        if not self._least <= number <= self._most:
            raise InputError(
                f"{param.opts[0] if param else self.name}: {value!r} is not a number from "
                f"{self._least:g} to {self._most:g}; write it as {self._example}"
            )
        return number


# flag: (setting, type, placeholder, help)
_FLAGS: dict[str, tuple[str, Any, str, str]] = {
    "--sample-rate": (
        "sample_rate_hz",
        Quantity(1, 1e11, "hz|s/s|sps", "1e6, 250k or 2.4M"),
        "HZ",
        "Samples a second, such as 2.4M. Default: the recording's own, or 1M for a device.",
    ),
    "--freq": (
        "freq_hz",
        Quantity(0, 1e12, "hz", "433.92M or 433.92e6"),
        "HZ",
        "Centre frequency, such as 433.92M. A radio needs it.",
    ),
    "--gain": (
        "gain_db",
        Quantity(-200, 200, "db", "30"),
        "DB",
        "The radio's gain. Default: the lowest to transmit, mid-range to receive (40 on a HackRF).",
    ),
    "--antenna": (
        "antenna",
        str,
        "NAME",
        "The radio's port, or a recording's channel from 0; a comma list for several.",
    ),
    "--ppm": (
        "ppm",
        Quantity(-1000, 1000, "ppm", "-12.5"),
        "PPM",
        "How much too fast the radio's oscillator runs.",
    ),
    "--format": (
        "raw_format",
        str,
        "NAME",
        "cf32, cs16, cs8 or cu8, for a raw file whose suffix does not say.",
    ),
    "--duration": (
        "duration_s",
        Quantity(1e-6, 1e9, "s", "10 or 0.5"),
        "SECONDS",
        "Stop after this much signal.",
    ),
}


def radio_options(command: Any) -> Any:
    """A decorator that adds the flags: those of `radio_settings`, `duration_s` and `gui`."""
    text = "Show a live constellation, spectrum and counters."
    command = click.option("--gui", is_flag=True, help=text)(command)
    for flag, (name, kind, metavar, text) in reversed(_FLAGS.items()):
        command = click.option(flag, name, type=kind, metavar=metavar, help=text)(command)
    return command


def radio_settings(options: dict[str, Any]) -> RadioSettings:
    return RadioSettings(**{name: options[name] for name in RadioSettings.__dataclass_fields__})
