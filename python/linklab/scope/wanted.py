# SPDX-License-Identifier: GPL-3.0-or-later
"""What the user knows of the signal."""

from dataclasses import dataclass

from ..modulations import find_modulation
from ..radio.interface import Endpoint
from ..support.errors import InputError
from ..support.names import squeeze

NAMES = {2: "bpsk", 4: "qpsk", 8: "8psk"}
ANY_ORDER = 0
_LEAST_SAMPLES_PER_SYMBOL = 1.5
_MOST_SAMPLES_PER_SYMBOL = 1e6


def order_of(name: str | None) -> int:
    """The points of a ``--mod``. Labels and differential coding do not show in a constellation."""
    if name is None or squeeze(name) == "auto":
        return ANY_ORDER
    try:
        known = find_modulation(name).name
    except InputError:
        known = squeeze(name)
    orders = {"bpsk": 2, "dbpsk": 2, "qpsk": 4, "dqpsk": 4, "qpsk-natural": 4, "8psk": 8}
    if known not in orders:
        raise InputError(f"--mod: scope cannot show {name!r}; use bpsk, qpsk, 8psk or auto")
    return orders[known]


@dataclass(frozen=True)
class Wanted:
    baud: float
    carrier_hz: float  # from the centre of the samples' band
    order: int = ANY_ORDER
    rolloff: float = 0.35

    def __str__(self) -> str:
        name = NAMES.get(self.order, "psk").upper()
        return f"{name} of {self.baud:g} baud within {self.baud / 2:g} Hz of {self.carrier_hz:g} Hz"


def carrier_in_band_hz(source: Endpoint, carrier_hz: float | None) -> float:
    """``--carrier`` as an offset. One outside of the band may be a frequency on the air."""
    edge_hz = source.sample_rate_hz / 2
    if carrier_hz is None:
        if source.real_samples:
            raise InputError(
                f"--carrier: {source.name} is real audio, so say roughly where the signal is, "
                f"from 0 to {edge_hz:g} Hz, such as --carrier 1500"
            )
        return 0.0
    lowest_hz = 0 if source.real_samples else -edge_hz
    for offset_hz in (carrier_hz, carrier_hz - (source.freq_hz or 0)):
        if lowest_hz <= offset_hz <= edge_hz:
            return offset_hz
    raise InputError(
        f"--carrier: {carrier_hz:.10g} Hz is outside the band of {source.name}; "
        f"use {lowest_hz:.10g} to {edge_hz:.10g}"
    )


def check_baud(source: Endpoint, baud: float) -> None:
    least, most = (
        source.sample_rate_hz / samples
        for samples in (_MOST_SAMPLES_PER_SYMBOL, _LEAST_SAMPLES_PER_SYMBOL)
    )
    if not least <= baud <= most:
        raise InputError(
            f"--baud: {baud:g} does not suit {source.sample_rate_hz:g} samples a second; "
            f"use {least:g} to {most:g}"
        )
