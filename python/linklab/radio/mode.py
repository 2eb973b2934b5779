# SPDX-License-Identifier: GPL-3.0-or-later
"""What a radio link sends: the settings that both ends share, and the frame that follows."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from ..linklab_python import frame_format, ofdm_layout
from ..modulations import MODULATIONS, Modulation, find_modulation
from ..support.errors import InputError
from ..support.names import choose, squeeze
from ..support.values import number, whole_number

COMBINERS = ("mrc", "egc", "sc")
DETECTORS = ("zf", "lmmse", "ml")
_NEED_FEEDBACK = ("svd", "svdrepeat", "beamform")

# A header's mode is a place in each of these, so they may only grow at the end.
_MODS = (
    *("bpsk", "qpsk", "qpsk-natural", "dqpsk", "8psk", "16psk"),
    *("4pam", "8pam", "16qam", "64qam", "256qam"),
)
_CODINGS = {
    "plain": "--tx 1",
    "alamouti": "--scheme alamouti",
    "multiplexed": "--scheme lmmse --tx 2 --rx 2",
    "ofdm": "--waveform ofdm",
}
_MODS_PER_CODING = 32

_CHOSEN: Any = None  # left to follow from the other settings


@dataclass(frozen=True, kw_only=True)
class RadioMode:
    """The link flags of ``tx`` and ``rx``, validated. A bad one raises ``InputError``."""

    mod: str = "qpsk"
    scheme: str = _CHOSEN
    tx: int = _CHOSEN
    rx: int = _CHOSEN
    waveform: str = "single"
    sps: int = _CHOSEN
    rolloff: float = 0.35
    span: int = 12

    def __post_init__(self) -> None:
        waveform = _checked_waveform(self.waveform)
        sps = (4 if waveform == "single" else 2) if self.sps is None else self.sps
        settings = {
            "mod": _checked_mod(self.mod),
            **_checked_antennas(self.scheme, self.tx, self.rx),
            "waveform": waveform,
            "sps": whole_number("--sps", sps, 2, 256),
            "rolloff": number("--rolloff", self.rolloff, 0, 1),
            "span": whole_number("--span", self.span, 4, 256),
        }
        for name, value in settings.items():
            object.__setattr__(self, name, value)
        if self.scheme == "ml" and self.modulation.differential:
            raise InputError("--scheme ml: decides coherently; for --mod dqpsk use zf or lmmse")
        if waveform == "ofdm" and (self.scheme, self.tx, self.rx) != ("mrc", 1, 1):
            raise InputError(
                "--waveform ofdm: has one antenna on each side; leave out --tx, --rx and --scheme"
            )

    def __str__(self) -> str:
        if self.waveform == "ofdm":
            return f"{self.modulation.title} on OFDM"
        name = "Alamouti" if self.scheme == "alamouti" else self.scheme.upper()
        return self.modulation.title + (f", {name} {self.tx}x{self.rx}" * (self.tx * self.rx > 1))

    def shared_settings(self) -> dict[str, Any]:
        """The arguments that the transmitter and receiver blocks have in common."""
        return {name: value for name, value in asdict(self).items() if name not in ("tx", "rx")}

    @property
    def modulation(self) -> Modulation:
        return MODULATIONS[self.mod]

    @property
    def coding(self) -> str:
        """What the transmitter makes of the symbols; the rest of `scheme` is the receiver's."""
        if self.waveform == "ofdm":
            return "ofdm"
        if self.tx == 1:
            return "plain"
        return "alamouti" if self.scheme == "alamouti" else "multiplexed"

    @property
    def streams(self) -> int:
        return self.tx if self.coding == "multiplexed" else 1

    @property
    def layout(self) -> ofdm_layout:
        """At 2 samples per symbol it fills the same share of the band as the simulated one."""
        return ofdm_layout(fft_size=256, carriers=200, prefix=32, rows=10)

    @property
    def format(self) -> frame_format:
        bits = self.modulation.bits_per_symbol
        mode = list(_CODINGS).index(self.coding) * _MODS_PER_CODING + _MODS.index(self.mod)
        if self.coding == "ofdm":
            layout = self.layout
            rows, prefix = layout.rows() + 1, layout.prefix()
            row_uses = layout.fft_size() + prefix
            return frame_format(
                1, rows, prefix, row_uses, prefix, layout.frame_symbols(), bits, mode
            )
        segments, burst_uses, segment_uses = 64, 4, 32
        payload = (segments * segment_uses - self.modulation.differential) * self.streams
        return frame_format(self.tx, segments, burst_uses, segment_uses, 0, payload, bits, mode)

    @property
    def frame_samples(self) -> int:
        return self.format.frame_uses() * self.sps

    def offset_db(self, unit: str) -> float:
        """What to add to Eb/N0 for the level in "ebn0", "esn0" or "snr"."""
        bits = self.streams * self.modulation.bits_per_symbol
        samples = self.sps * (self.layout.samples_per_symbol() if self.coding == "ofdm" else 1)
        return 10 * math.log10({"ebn0": 1, "esn0": bits, "snr": bits / samples}[unit])


def flags_of_header(mode: int) -> str:
    """The flags of a receiver for the frames whose header has this mode."""
    coding, mod = divmod(mode, _MODS_PER_CODING)
    if coding >= len(_CODINGS) or mod >= len(_MODS):
        return "a mode that this version does not know"
    return f"--mod {_MODS[mod]} {list(_CODINGS.values())[coding]}"


def _checked_mod(name: str) -> str:
    mod = find_modulation(name).name
    if mod not in _MODS:
        raise InputError(f"--mod {mod}: is for simulation only; on a radio use {', '.join(_MODS)}")
    return mod


def _checked_waveform(name: str) -> str:
    if squeeze(name) == "ofdmreal":
        raise InputError("--waveform ofdm-real: is for simulation only; on a radio use ofdm")
    return choose("--waveform", name, ("single", "ofdm"))


def _checked_antennas(scheme: str | None, tx: Any, rx: Any) -> dict[str, Any]:
    schemes = (*COMBINERS, "alamouti", *DETECTORS)
    if squeeze(scheme) in _NEED_FEEDBACK:
        raise InputError(
            f"--scheme {scheme}: needs feedback to the transmitter, so it is for simulation only; "
            f"on a radio use {', '.join(schemes)}"
        )
    tx = None if tx is None else whole_number("--tx", tx, 1, 2)
    scheme = ("lmmse" if tx == 2 else "mrc") if scheme is None else scheme
    scheme = choose("--scheme", scheme, schemes)
    needed_tx = 1 if scheme in COMBINERS else 2
    if tx not in (None, needed_tx):
        raise InputError(f"--scheme {scheme}: needs --tx {needed_tx}, not {tx}")
    rx = (2 if scheme in DETECTORS else 1) if rx is None else whole_number("--rx", rx, 1, 8)
    if scheme == "zf" and rx < 2:
        raise InputError("--scheme zf: one antenna cannot null two streams; use --rx 2 or more")
    return {"scheme": scheme, "tx": needed_tx, "rx": rx}
