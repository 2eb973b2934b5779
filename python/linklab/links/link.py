# SPDX-License-Identifier: GPL-3.0-or-later
"""A link: its settings, and the stages that follow from them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any, Literal

from ..linklab_python import ofdm_layout
from ..support.errors import InputError, as_the_caller_spells
from ..support.names import choose
from ..support.values import flag_of
from .framing import Framing
from .settings import SETTINGS, Settings, assign, default
from .stages.channels import CHANNELS, Noise
from .stages.impairments import RECEIVE_FAULTS, TRANSMIT_FAULTS
from .stages.modems import modem_of
from .stages.phase_recovery import PHASE_RECOVERY
from .stages.schemes import SCHEMES, usual_scheme
from .stages.stage import Stage, bits_per_use
from .stages.waveforms import PILOTS, PULSES, WAVEFORMS

# The settings that name a stage, in the order in which those complete a link.
TABLES: dict[str, Mapping[str, Stage]] = {
    "scheme": SCHEMES,
    "waveform": WAVEFORMS,
    "channel": CHANNELS,
}


class UnusedSetting(InputError):
    """A setting that none of the link's stages takes."""

    setting = ""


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
            assign(self, **{role: choose(flag_of(role), getattr(self, role), table)})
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
            *(modem_of(self), PHASE_RECOVERY, SCHEMES[self.scheme]),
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
    def bits_per_use(self) -> int:
        return bits_per_use(self, self.framing)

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

    def _exact_rate(self, rate: Literal["ber", "ser"], ebn0_db: Any) -> Any:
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
            if takers and getattr(self, role) not in takers:
                error = UnusedSetting(
                    f"{flag_of(setting)}: applies only with {flag_of(role)} {' or '.join(takers)}"
                )
                error.setting = setting
                raise error


Link.__doc__ = (Link.__doc__ or "").rstrip() + "".join(
    f"\n        {name}: {as_the_caller_spells(setting.help)}" for name, setting in SETTINGS.items()
)
