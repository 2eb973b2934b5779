# SPDX-License-Identifier: GPL-3.0-or-later
"""What a radio link sends: the settings that both ends share, and the frame that follows."""

import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from ..linklab_python import frame_format, ofdm_layout
from ..links.chain import Port
from ..links.link import Link
from ..links.settings import SETTINGS
from ..links.stages.modems import modem_of
from ..links.stages.schemes import SCHEMES, usual_scheme
from ..links.stages.stage import Stage, Wiring, need
from ..links.stages.waveforms import WAVEFORMS
from ..modulations import Modulation, find_modulation
from ..support.names import choose
from ..support.values import whole_number

# A header's mode is a place in each of these, so they may only grow at the end.
MODS = (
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

SCHEMES_ON_AIR = [name for name, scheme in SCHEMES.items() if scheme.on_air]
_SEGMENTS, _BURST_USES, _SEGMENT_USES = 64, 4, 32  # of a single carrier's frame
# At 2 samples per symbol this fills the same share of the band as the simulated frame.
_OFDM_FRAME = {"fft_size": 256, "carriers": 200, "prefix": 32, "rows": 10}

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
        mod = find_modulation(self.mod).name
        tx = None if self.tx is None else whole_number("--tx", self.tx, 1, 2)
        scheme = SCHEMES[choose("--scheme", self.scheme or usual_scheme(tx), SCHEMES)]
        waveform = WAVEFORMS[choose("--waveform", self.waveform, WAVEFORMS)]
        only = "is for simulation only; on a radio use"
        need(mod in MODS, f"--mod {mod}: {only} {', '.join(MODS)}")
        need(not waveform.real_samples, f"--waveform {waveform.name}: {only} ofdm")
        why = "needs feedback to the transmitter, so it " * scheme.needs_feedback
        need(scheme.on_air, f"--scheme {scheme.name}: {why}{only} {', '.join(SCHEMES_ON_AIR)}")
        needed_tx = 1 if scheme.on_air == "plain" else 2
        need(tx in (None, needed_tx), f"--scheme {scheme.name}: needs --tx {needed_tx}, not {tx}")

        rx = (needed_tx if scheme.needs_rank else 1) if self.rx is None else self.rx
        self._set(mod=mod, scheme=scheme.name, tx=needed_tx, rx=rx, waveform=waveform.name)
        sps = (2 if waveform.multicarrier else 4) if self.sps is None else self.sps
        self._set(
            rx=self.link.rx,
            sps=SETTINGS["sps"].read("--sps", sps),
            rolloff=SETTINGS["rolloff"].read("--rolloff", self.rolloff),
            span=whole_number("--span", self.span, 4, 256),
        )

    def _set(self, **settings: Any) -> None:
        for name, value in settings.items():
            object.__setattr__(self, name, value)

    @cached_property
    def link(self) -> Link:
        """The link between the framer and the synchroniser, to which a frame is one fade."""
        frame: dict[str, Any]
        if not WAVEFORMS[self.waveform].multicarrier:
            frame = {"coherence": _SEGMENTS * _SEGMENT_USES, "pilots": self.tx, "estimator": "ls"}
        elif self.modulation.differential:
            frame = _OFDM_FRAME
        else:
            frame = _OFDM_FRAME | {"pilots": 1, "equalizer": "zf"}
        shape = {name: getattr(self, name) for name in ("mod", "scheme", "tx", "rx", "waveform")}
        return Link(channel="rayleigh", **shape, **frame)

    @property
    def stages(self) -> list[Stage]:
        """Those of the link, less the pilots that the framer sends and the simulated air."""
        return [modem_of(self.link), SCHEMES[self.scheme], WAVEFORMS[self.waveform]]

    def wiring(self, block: Any, *ends: Port) -> Wiring:
        """For the link's stages, inside a hierarchical block. The synchroniser makes N0 one."""
        link, framing = self.link, self.link.framing
        if not link.multicarrier:  # one of the frame's uses is DQPSK's reference
            references = int(self.modulation.differential)
            framing = replace(
                framing,
                reference_uses=references,
                data_uses=link.coherence - references,
                fade_symbols=self.format.payload_symbols,
            )
        ebn0_db = -link.offset_db("esn0")
        return Wiring(link, framing, ebn0_db, 0, *ends, graph=block, buffer_samples=0)

    def __str__(self) -> str:
        if self.link.multicarrier:
            return f"{self.modulation.title} on OFDM"
        name = SCHEMES[self.scheme].title
        return self.modulation.title + (f", {name} {self.tx}x{self.rx}" * (self.tx * self.rx > 1))

    def shared_settings(self) -> dict[str, Any]:
        """The arguments that the transmitter and receiver blocks have in common."""
        return {name: value for name, value in asdict(self).items() if name not in ("tx", "rx")}

    @property
    def modulation(self) -> Modulation:
        return find_modulation(self.mod)

    @property
    def coding(self) -> str:
        """What the transmitter makes of the symbols; the rest of `scheme` is the receiver's."""
        return "ofdm" if self.link.multicarrier else str(SCHEMES[self.scheme].on_air)

    @property
    def streams(self) -> int:
        return self.link.streams

    @property
    def layout(self) -> ofdm_layout:
        return self.link.layout

    @property
    def format(self) -> frame_format:
        bits = self.modulation.bits_per_symbol
        mode = list(_CODINGS).index(self.coding) * _MODS_PER_CODING + MODS.index(self.mod)
        if layout := self.layout:
            rows, prefix = layout.rows() + 1, layout.prefix()
            row_uses = layout.fft_size() + prefix
            return frame_format(
                1, rows, prefix, row_uses, prefix, layout.frame_symbols(), bits, mode
            )
        payload = (_SEGMENTS * _SEGMENT_USES - self.modulation.differential) * self.streams
        return frame_format(self.tx, _SEGMENTS, _BURST_USES, _SEGMENT_USES, 0, payload, bits, mode)

    @property
    def frame_samples(self) -> int:
        return self.format.frame_uses() * self.sps

    def offset_db(self, unit: str) -> float:
        """What to add to Eb/N0 for the level in "ebn0", "esn0" or "snr"."""
        return self.link.offset_db(unit) - (10 * math.log10(self.sps) if unit == "snr" else 0)


def flags_of_header(mode: int) -> str:
    """The flags of a receiver for the frames whose header has this mode."""
    coding, mod = divmod(mode, _MODS_PER_CODING)
    if coding >= len(_CODINGS) or mod >= len(MODS):
        return "a mode that this version does not know"
    return f"--mod {MODS[mod]} {list(_CODINGS.values())[coding]}"
