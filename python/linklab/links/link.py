# SPDX-License-Identifier: GPL-3.0-or-later
"""The description of a link. Its fields are the flags of ``linklab sweep``."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from ..linklab_python import ofdm_layout
from ..modulations import MODULATIONS, Modulation
from .exact import exact_rate
from .rules import completed_settings
from .schemes import SCHEMES

_CHOSEN: Any = None  # left to follow from the other settings; None where it does not apply


@dataclass(frozen=True, kw_only=True, repr=False)
class Link:
    """A validated link. A bad setting raises ``InputError``, which is a ``ValueError``.

    >>> Link(mod="16-QAM", channel="rayleigh", rx=2).scheme
    'mrc'

    Args:
        mod: the modulation; ``linklab list`` names them.
        channel: "awgn" or "rayleigh".
        coherence: channel uses of data per fade; by default the least that the scheme needs.
        tx, rx: antennas, 1 to 8.
        branch_gains: the rms amplitude of each receive antenna.
        scheme: the combiner, code or detector; "mrc" for one transmit antenna, else "lmmse".
        pilots: pilot vectors per fade; 0 is perfect knowledge. For OFDM, 1 is the reference row.
        estimator: what is made of the pilots: "lmmse" or "ls".
        sps, rolloff, span: RRC shaping; without ``sps`` the link is at symbol level.
        phase_offset: radians that the channel state does not tell of.
        phase_window: symbols per phase estimate; 0 for no correction.
        waveform: "single", "ofdm" or "ofdm-real".
        clip_db, clip_rms_db: clip this far below each frame's peak, or above the rms value.
        fft_size, carriers, prefix, rows, first_carrier: the OFDM frame.
        taps, delay_profile: OFDM's multipath channel; "uniform" or "exponential".
        equalizer: OFDM's one-tap equaliser: "mmse", "zf" or "none".
        importance: measure by importance sampling.
    """

    mod: str = "qpsk"
    channel: str = "awgn"
    coherence: int = _CHOSEN
    tx: int = _CHOSEN
    rx: int = _CHOSEN
    branch_gains: tuple[float, ...] | None = None
    scheme: str = _CHOSEN
    pilots: int = 0
    estimator: str = _CHOSEN
    sps: int | None = None
    rolloff: float = _CHOSEN
    span: int = _CHOSEN
    phase_offset: float = 0.0
    phase_window: int = 0
    waveform: str = "single"
    clip_db: float | None = None
    clip_rms_db: float | None = None
    fft_size: int = _CHOSEN
    carriers: int = _CHOSEN
    prefix: int = _CHOSEN
    rows: int = _CHOSEN
    first_carrier: int | None = None
    taps: int = _CHOSEN
    delay_profile: str = _CHOSEN
    equalizer: str = _CHOSEN
    importance: bool = False

    def __post_init__(self) -> None:
        for name, value in completed_settings(asdict(self)).items():
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        used = (f"{name}={value!r}" for name, value in asdict(self).items() if value is not None)
        return f"Link({', '.join(used)})"

    def theory_ber(self, ebn0_db: Any) -> Any:
        """The exact BER at one Eb/N0 or an array of them; None where none is known."""
        return exact_rate(self, "ber", ebn0_db)

    def theory_ser(self, ebn0_db: Any) -> Any:
        """The same for the symbol error rate."""
        return exact_rate(self, "ser", ebn0_db)

    @property
    def modulation(self) -> Modulation:
        return MODULATIONS[self.mod]

    @property
    def streams(self) -> int:
        """Data symbols per channel use."""
        return SCHEMES[self.scheme].streams(self.tx, self.rx)

    @property
    def bits_per_use(self) -> int:
        return self.streams * self.modulation.bits_per_symbol

    @property
    def layout(self) -> ofdm_layout:
        """The frame of an OFDM link."""
        first_carrier = -1 if self.first_carrier is None else self.first_carrier
        real = self.waveform == "ofdm-real"
        return ofdm_layout(
            self.fft_size, self.carriers, self.prefix, self.rows, real, first_carrier
        )

    def offset_db(self, unit: str) -> float:
        """What to add to Eb/N0 for the level in "ebn0", "esn0" or "snr"."""
        samples = (self.sps or 1) if self.waveform == "single" else self.layout.samples_per_symbol()
        ratios = {"ebn0": 1, "esn0": self.bits_per_use, "snr": self.bits_per_use / samples}
        return 10 * math.log10(ratios[unit])
