# SPDX-License-Identifier: GPL-3.0-or-later
"""What every kind of source and sink is told, and what it gives back."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..support.errors import InputError

DEFAULT_SAMPLE_RATE_HZ = 1e6


@dataclass(frozen=True)
class RadioSettings:
    """None leaves a setting to the recording's metadata, or to the default."""

    sample_rate_hz: float | None = None
    freq_hz: float | None = None
    gain_db: float | None = None
    antenna: str | None = None  # a radio's ports or a recording's channels, as a comma list
    ppm: float | None = None  # how much too fast the radio's oscillator runs
    raw_format: str | None = None

    def warn_of_radio_flags(self) -> None:
        for flag, value in (("--gain", self.gain_db), ("--ppm", self.ppm)):
            if value is not None:
                warnings.warn(f"{flag} sets a radio, and does nothing to a file", stacklevel=1)

    def antennas(self, channels: int) -> list[str]:
        """One name for each channel, or none."""
        names = [name.strip() for name in self.antenna.split(",")] if self.antenna else []
        if len(names) not in (0, 1, channels):
            raise InputError(
                f"--antenna: {len(names)} names for {channels} channel(s); give one for each"
            )
        return names * channels if len(names) == 1 else names


def _nothing() -> None:
    pass


@dataclass(frozen=True)
class Endpoint:
    """An open source or sink. Keep it for as long as its flowgraph runs."""

    name: str
    block: Any  # with one complex port per channel; full scale is 1
    sample_rate_hz: float
    live: bool  # it keeps its own pace, where a file goes as fast as it can
    real_samples: bool = False  # the imaginary parts are all zero
    freq_hz: float | None = None
    samples_read: Callable[[], int] | None = None  # so far, from a live source
    waits_for_sender: bool = False  # no samples at the start is no fault
    tail_samples: int | None = None  # zeros that push a stream's end out of a radio's queue
    step: float = 0  # between the values that a file can hold
    arm: Callable[[], None] = _nothing  # call just before the flowgraph starts
    close: Callable[[], None] = _nothing  # call after it has stopped; raises what went wrong

    def __enter__(self) -> "Endpoint":
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()
