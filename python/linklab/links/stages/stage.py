# SPDX-License-Identifier: GPL-3.0-or-later
"""What a stage of a link can say and do, and the flowgraph that it adds its blocks to."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from gnuradio import blocks

from ...modulations import constellation
from ...support.errors import InputError
from ...support.names import choose
from ...support.values import flag_of
from ..chain import Chain, Port
from ..framing import Framing
from ..settings import Settings

Terms = dict[str, Any] | None  # keywords for a function, or None for "not with this stage"


class Wiring(Chain):
    """A link's flowgraph under construction, with the streams that run beside the signal."""

    def __init__(
        self, link: Settings, framing: Framing, ebn0_db: float, seed: int, *ends: Port, **how: Any
    ) -> None:
        super().__init__(*ends, **how)
        self.link, self.framing, self.seed = link, framing, seed
        self.points = constellation(link.mod)
        # Every block that needs the noise level takes it as these two, which count coded bits.
        self.ebn0_db, self.bits_per_use = ebn0_db + link.rate_db, bits_per_use(link, framing)
        self.soft = link.codec is not None  # a decoder wants LLRs
        self.coded_labels: Any = None  # the ports behind the encoder, and ahead of the decoder
        self.llrs: Any = None
        self.is_simulated = "graph" not in how  # else the channel's power is not known
        self.real_symbols = False  # floats in place of complex symbols, all along the link
        self.noise_is_added = False  # by a stage ahead of the noise
        self.state: Port | None = None  # what the receiver knows of the channel
        self.estimate_filter: Any = None  # a block that improves the estimate of an OFDM channel
        self.reliability: Port | None = None  # each symbol's gain in SNR, where it varies
        self.estimate_share = 0.0  # of the noise: an estimate's, which follows a symbol's energy
        self.is_demapped = False  # the ends are LLRs already
        self.weights: Port | None = None  # each symbol's likelihood, under importance sampling

    @property
    def noise_variance(self) -> float:
        return 10 ** (-self.ebn0_db / 10) / self.bits_per_use

    def take_llrs(self, block: Any, port: int) -> None:
        """Goes on with a receiver's own LLRs, and drops its outputs before them."""
        for unused in range(port):
            size = block.output_signature().sizeof_stream_item(unused)
            self.branch((block, unused)).then(blocks.null_sink(size))
        self.ends, self.is_demapped = [(block, port)], True


def bits_per_use(link: Settings, framing: Framing) -> int:
    return framing.streams * link.modulation.bits_per_symbol


def noise_variance(link: Settings, framing: Framing, ebn0_db: float) -> float:
    return 10 ** (-(ebn0_db + link.rate_db) / 10) / bits_per_use(link, framing)


@dataclass(frozen=True)
class Stage:
    """One step between the data and the air, and its undoing in the receiver.

    A stage overrides only what concerns it. One that says nothing of exact theory or
    importance sampling turns them off.
    """

    name: str = ""  # as it is typed
    title: str = ""  # in labels
    description: str = ""  # in ``linklab list``

    # The settings that it takes and others of its table do not, with their defaults.
    takes: ClassVar[Mapping[str, Any]] = {}

    def applies(self, link: Settings) -> bool:
        """For a stage that is not chosen by name: whether the link has it."""
        return True

    def complete(self, link: Settings) -> None:
        """Fills in the defaults that follow from other settings, and checks the rules."""

    def warnings(self, link: Settings, framing: Framing) -> list[str]:
        return []

    def transmit(self, wiring: Wiring) -> None:
        """Adds the blocks on the way to the receiver's antennas."""

    def receive(self, wiring: Wiring) -> None:
        """Adds those on the way back to the data."""

    def theory(self, link: Settings, framing: Framing) -> Terms:
        """Its keywords of ``theory.ber``, and under "formula" a function to take that one's place.

        The formula is called with "ber", "ser" or "fer", the Eb/N0, and the other keywords.
        """
        return None

    def importance(self, link: Settings) -> Terms:
        """Its keywords of ``importance_channel``."""
        return None

    def keeps_real(self, link: Settings) -> bool:
        """Whether it could work on floats. If all can, only half of the noise is drawn."""
        return False

    def grouped(self, link: Settings, framing: Framing) -> Framing:
        """The framing with a longer group, if the stage makes errors hang together."""
        return framing

    def burst_share(self, link: Settings, framing: Framing, ebn0_db: float) -> float:
        """How much of a group one rare event of this stage can spoil, from 0 to 1.

        The 95% interval leaves room for one such event that has not come yet.
        """
        return 0

    # Rough costs, where 1 is a sample of noise. They set the sizes of a sweep's chunks, on which
    # counts and stored runs depend, so those of a released stage never change.

    def cost_factor(self, link: Settings) -> float:
        """By how much it multiplies the work on each sample."""
        return 1

    def cost_per_symbol(self, link: Settings) -> float:
        return 0


@dataclass(frozen=True)
class Waveform(Stage):
    real_samples: bool = False

    multicarrier: ClassVar[bool] = False

    def framing(self, link: Settings) -> Framing:
        raise NotImplementedError

    def samples_per_symbol(self, link: Settings) -> float:
        """Es/N0 over the SNR."""
        raise NotImplementedError


class Harmless(Stage):
    """A stage that changes nothing that theory or importance sampling rest on."""

    def theory(self, link: Settings, framing: Framing) -> Terms:
        return {}

    def importance(self, link: Settings) -> Terms:
        return {}

    def keeps_real(self, link: Settings) -> bool:
        return True


_Entry = TypeVar("_Entry", bound=Stage)


class Table(dict[Any, _Entry]):
    """The stages of one kind, by name."""

    def __init__(self, *entries: _Entry) -> None:
        super().__init__((entry.name, entry) for entry in entries)

    def spelled(self, flag: str, name: Any) -> Any:
        """What was typed, as the setting holds it."""
        return choose(flag, name, self)


class UnusedSetting(InputError):
    """A setting that the link's stages have no use for."""

    def __init__(self, setting: str, cause: str) -> None:
        super().__init__(f"{flag_of(setting)}: {cause}")
        self.setting, self._cause = setting, cause

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.setting, self._cause)


def need(condition: object, complaint: str) -> None:
    if not condition:
        raise InputError(complaint)
