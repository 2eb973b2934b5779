# SPDX-License-Identifier: GPL-3.0-or-later
"""A link: its settings, and the stages that follow from them."""

import math
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, Literal

from ..linklab_python import ofdm_layout
from ..support.errors import InputError, as_the_caller_spells
from ..support.values import flag_of
from .framing import Framing
from .settings import SETTINGS, Settings, assign, default
from .stages.channels import CHANNELS, Noise
from .stages.codes import CODES
from .stages.impairments import RECEIVE_FAULTS, TRANSMIT_FAULTS
from .stages.modems import modem_of
from .stages.phase_recovery import PHASE_RECOVERY
from .stages.schemes import SCHEMES, usual_scheme
from .stages.stage import Stage, Table, UnusedSetting, bits_per_use
from .stages.waveforms import PILOTS, PULSES, WAVEFORMS

# The settings that name a stage, in the order in which those complete a link.
TABLES: dict[str, Table[Any]] = {
    "scheme": SCHEMES,
    "waveform": WAVEFORMS,
    "channel": CHANNELS,
    "code": CODES,
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Link(Settings):
    """A validated link. A bad setting raises ``InputError``, which is a ``ValueError``.

    >>> Link(mod="16-QAM", channel="rayleigh", rx=2).scheme
    'mrc'

    The keywords are the flags of ``linklab sweep``. One that does not apply reads as None.

    Args:
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        default(self, scheme=usual_scheme(self.tx))
        for role, table in TABLES.items():
            assign(self, **{role: table.spelled(flag_of(role), getattr(self, role))})
            self._refuse_settings_of_others(role)
        named = [table[getattr(self, role)] for role, table in TABLES.items()]
        for stage in named:
            default(self, **stage.takes)
        for stage in named:
            stage.complete(self)
        for stage in self.stages:
            if stage not in named:
                stage.complete(self)
        if self.importance:
            self.importance_terms()

    def __repr__(self) -> str:
        used = (name for name in SETTINGS if getattr(self, name) is not None)
        return f"Link({', '.join(f'{name}={getattr(self, name)!r}' for name in used)})"

    @property
    def stages(self) -> list[Stage]:
        """From the data to the receiver's antennas. The receiver passes them backwards."""
        every = (
            *(CODES[self.code], modem_of(self), PHASE_RECOVERY, SCHEMES[self.scheme]),
            *(PILOTS, WAVEFORMS[self.waveform], PULSES),
            *(*TRANSMIT_FAULTS, CHANNELS[self.channel], *RECEIVE_FAULTS, Noise()),
        )
        return [stage for stage in every if stage.applies(self)]

    @property
    def framing(self) -> Framing:
        plain = WAVEFORMS[self.waveform].framing(self)
        return reduce(lambda framing, stage: stage.grouped(self, framing), self.stages[::-1], plain)

    @property
    def streams(self) -> int:
        """Data symbols per channel use."""
        return SCHEMES[self.scheme].streams(self)

    @property
    def counted_streams(self) -> int:
        """Those whose errors are also counted one by one."""
        return SCHEMES[self.scheme].counted_streams(self)

    @property
    def bits_per_use(self) -> float:
        """Data bits per channel use."""
        return bits_per_use(self, self.framing) * (self.codec.rate if self.codec else 1)

    @property
    def layout(self) -> ofdm_layout:
        """The frame of an OFDM link."""
        return self.framing.layout

    def offset_db(self, unit: str) -> float:
        """What to add to Eb/N0 for the level in "ebn0", "esn0" or "snr"."""
        samples = WAVEFORMS[self.waveform].samples_per_symbol(self)
        ratios = {"ebn0": 1, "esn0": self.bits_per_use, "snr": self.bits_per_use / samples}
        return 10 * math.log10(ratios[unit])

    def theory_ber(self, ebn0_db: Any) -> Any:
        """The exact BER at one Eb/N0 or an array of them; None where none is known."""
        return self._exact_rate("ber", ebn0_db)

    def theory_ser(self, ebn0_db: Any) -> Any:
        """The same for the symbol error rate."""
        return self._exact_rate("ser", ebn0_db)

    def theory_fer(self, ebn0_db: Any) -> Any:
        """The same for a coded link's share of wrong codewords."""
        return self._exact_rate("fer", ebn0_db) if self.codec else None

    def uncoded(self) -> "Link":
        """The same link without its code."""
        unused: dict[str, Any] = {name: None for code in CODES.values() for name in code.takes}
        return replace(self, code=None, code_digest=None, **unused)

    def capacity_limit_db(self) -> float | None:
        """The least Eb/N0 at which any code of this rate could work with this modulation.

        In fading it is that of codewords that span very many fades. None where it is not known.
        """
        from .. import theory

        if not self.codec:
            return None
        # Pilots, pulses and faults only take from the capacity, so the limit holds with them too.
        framing = self.framing
        terms = [
            each.theory(self, framing) for each in (CHANNELS[self.channel], SCHEMES[self.scheme])
        ]
        if terms[0] is None or terms[1] is None or "formula" in terms[0]:
            return None
        try:
            return theory.capacity_limit_db(self.mod, self.codec.rate, **terms[0], **terms[1])
        except theory.NoExactTheory:
            return None

    def importance_terms(self) -> dict[str, Any]:
        """What the stages tell the importance channel."""
        terms: dict[str, Any] = {}
        for stage in self.stages:
            if (own := stage.importance(self)) is None:
                raise InputError(
                    f"--importance: no bias is known for {stage.name}; it covers coherent links "
                    "at symbol level with mrc, egc, sc or alamouti, in AWGN or Rayleigh fading"
                )
            terms |= own
        return terms

    def _exact_rate(self, rate: Literal["ber", "ser", "fer"], ebn0_db: Any) -> Any:
        from .. import theory

        terms: dict[str, Any] = {}
        framing = self.framing
        for stage in self.stages:
            own = stage.theory(self, framing)
            if own is None or own.keys() & terms.keys():  # no formula is exact for both
                return None
            terms |= own
        try:
            if formula := terms.pop("formula", None):
                return formula(rate, ebn0_db, **terms)
            return getattr(theory, rate)(self.mod, ebn0_db, **terms)
        except theory.NoExactTheory:
            return None

    def _refuse_settings_of_others(self, role: str) -> None:
        for setting in (name for name in SETTINGS if getattr(self, name) is not None):
            takers = [name for name, stage in TABLES[role].items() if setting in stage.takes]
            if takers and setting not in TABLES[role][getattr(self, role)].takes:
                raise UnusedSetting(
                    setting, f"applies only with {flag_of(role)} {', '.join(takers)}"
                )


Link.__doc__ = (Link.__doc__ or "").rstrip() + "".join(
    f"\n        {name}: {as_the_caller_spells(setting.help)}" for name, setting in SETTINGS.items()
)
