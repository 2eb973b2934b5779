# SPDX-License-Identifier: GPL-3.0-or-later
"""From each antenna's symbols to its samples and back, with the pilots and their estimates."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from ... import linklab_python as native
from ...blocks.ofdm import ofdm_receiver, ofdm_transmitter
from ...support.errors import InputError
from ...support.values import flag_of
from ..framing import Framing
from ..settings import Settings, assign, default
from .channels import CHANNELS, branch_gains
from .modems import sends_tones
from .schemes import SCHEMES, usual_scheme
from .stage import Harmless, Stage, Terms, UnusedSetting, Wiring, need, table

_STEADY_USES = 1024  # between reference symbols and states, where the channel never changes
_DIFFERENTIAL_GROUP_SYMBOLS = 64  # a differential error reaches only its neighbour


@dataclass(frozen=True)
class Waveform(Stage):
    real_samples: bool = False

    multicarrier: ClassVar[bool] = False

    def framing(self, link: Settings) -> Framing:
        raise NotImplementedError

    def samples_per_symbol(self, link: Settings) -> float:
        """Es/N0 over the SNR."""
        raise NotImplementedError


class SingleCarrier(Waveform, Harmless):
    """The symbols as they are. Its pilots and pulses are stages of their own."""

    takes: ClassVar[Mapping[str, Any]] = dict.fromkeys(("coherence", "sps", "rolloff", "span"))

    def complete(self, link: Settings) -> None:
        scheme = SCHEMES[link.scheme]
        default(link, coherence=scheme.code_uses)
        if link.doppler and not link.pilots and link.coherence > scheme.code_uses:
            raise UnusedSetting(
                "coherence", "under --doppler a fade has no fixed length; it only spaces --pilots"
            )
        need(
            link.coherence % scheme.code_uses == 0,
            f"--coherence: {scheme.title}'s code needs a multiple of {scheme.code_uses} uses, "
            f"not {link.coherence}",
        )
        if not link.pilots:
            assign(link, estimator=None)
        for name in ("rolloff", "span"):
            need(
                link.sps or getattr(link, name) is None,
                f"{flag_of(name)}: shapes pulses, so it needs --sps, such as --sps 4",
            )
        if sends_tones(link):
            assign(link, rolloff=None, span=None)

    def framing(self, link: Settings) -> Framing:
        scheme, channel = SCHEMES[link.scheme], CHANNELS[link.channel]
        changes = (channel.fades and not link.doppler) or link.pilots > 0
        data_uses = link.coherence if changes else _STEADY_USES
        reference_uses = scheme.code_uses * link.modulation.differential
        uses = link.pilots + reference_uses + data_uses
        fade_symbols = data_uses * scheme.streams(link)
        group = fade_symbols if changes else _DIFFERENTIAL_GROUP_SYMBOLS if reference_uses else 1
        return Framing(
            data_uses,
            reference_uses,
            scheme.streams(link),
            fade_items=(uses + (link.span or 0)) * (link.sps or 1),
            fade_symbols=fade_symbols,
            # The symbols of one space-time code share their weight.
            group_symbols=max(group, scheme.code_uses) if link.importance else group,
            overhead=uses / data_uses - 1,
            moves=channel.moves(link) and not link.pilots,
        )

    def samples_per_symbol(self, link: Settings) -> float:
        return link.sps or 1


class Pilots(Stage):
    """Orthogonal pilots ahead of each fade of a single carrier."""

    def applies(self, link: Settings) -> bool:
        return link.pilots > 0 and not link.multicarrier

    def complete(self, link: Settings) -> None:
        default(link, estimator="lmmse" if CHANNELS[link.channel].fades else "ls")
        need(
            link.pilots >= link.tx,
            f"--pilots: {link.pilots} cannot tell {link.tx} transmit antennas apart; "
            f"use {link.tx} or more, or 0 for perfect knowledge",
        )

    def transmit(self, wiring: Wiring) -> None:
        link = wiring.link
        wiring.then(
            native.pilot_inserter(link.tx, link.pilots, wiring.framing.uses), outputs=link.tx
        )

    def receive(self, wiring: Wiring) -> None:
        link = wiring.link
        estimator = native.pilot_estimator(
            *(link.tx, link.rx, link.pilots, wiring.framing.uses, link.estimator),
            *(wiring.ebn0_db, wiring.bits_per_use, branch_gains(link)),
        )
        wiring.state = (wiring.then(estimator, outputs=link.rx), link.rx)

    def burst_share(self, link: Settings, framing: Framing, ebn0_db: float) -> float:
        return framing.fade_symbols / framing.group_symbols


class Pulses(Stage):
    """Root-raised-cosine shaping, and the matched filter."""

    def applies(self, link: Settings) -> bool:
        return link.sps is not None and not sends_tones(link)

    def complete(self, link: Settings) -> None:
        default(link, rolloff=0.35, span=12)

    def transmit(self, wiring: Wiring) -> None:
        wiring.each(partial(native.pulse_shaper, *self._pulse(wiring)))

    def receive(self, wiring: Wiring) -> None:
        wiring.each(partial(native.matched_filter, *self._pulse(wiring)))

    def theory(self, link: Settings, framing: Framing) -> Terms:
        return {"formula": partial(self._rate_with_isi, link)}

    def cost_factor(self, link: Settings) -> float:
        return 1 + link.span / 12

    def _pulse(self, wiring: Wiring) -> tuple[Any, ...]:
        link = wiring.link
        # Only where a channel counts the samples of its fades do the pulses need pauses.
        pauses = CHANNELS[link.channel].has_paths(link) and not link.doppler
        return link.sps, link.rolloff, link.span, (link.pilots + wiring.framing.uses) * pauses

    def _rate_with_isi(self, link: Settings, rate: str, ebn0_db: Any, **terms: Any) -> Any:
        """A truncated pulse leaves ISI, so the symbol-level formula is only near."""
        from ... import theory

        known = {"channel": "awgn", "scheme": "mrc", "tx": 1, "rx": link.rx}
        if rate != "ber" or terms != known | {"branch_gains": link.branch_gains}:
            return None
        gain_db = 10 * np.log10(np.sum(np.square(link.branch_gains or [1] * link.rx)))
        taps = native.rrc_taps(link.sps, link.rolloff, link.span)
        return theory.rrc_ber(link.mod, np.add(ebn0_db, gain_db), taps, link.sps)


class Ofdm(Waveform):
    multicarrier = True
    takes: ClassVar[Mapping[str, Any]] = {"fft_size": 1024, "rows": 21} | dict.fromkeys(
        (
            *("carriers", "prefix", "first_carrier", "equalizer"),
            *("clip_db", "clip_rms_db", "taps", "delay_profile"),
        )
    )

    def complete(self, link: Settings) -> None:
        blame, differential = f"--waveform {self.name}", link.modulation.differential
        need(
            link.modulation.kind != "fsk",
            f"--mod {link.mod}: {blame} carries linear modulations only",
        )
        need(
            (link.tx, link.rx, link.scheme, link.branch_gains) == (1, 1, usual_scheme(1), None),
            f"{blame}: has one antenna on each side; leave out the flags for antennas",
        )
        need(
            not self.real_samples or CHANNELS[link.channel].is_simple(link),
            f"{blame}: a real signal passes one antenna's AWGN or Rayleigh taps, without motion or "
            "oscillator faults; use --waveform ofdm",
        )
        need(
            link.pilots <= 1 and not (link.pilots and differential),
            f"--pilots: for {blame}, use 0 for perfect knowledge or DQPSK, 1 for the reference row",
        )
        assign(link, estimator="ls" if link.pilots else None)
        default(link, carriers=max(1, link.fft_size * 400 // 1024), prefix=link.fft_size // 4)
        try:
            self.layout(link)
        except ValueError as error:
            setting, _, cause = str(error).partition(" ")
            raise InputError(f"{flag_of(setting)}: {cause}") from None
        if not (CHANNELS[link.channel].has_paths(link) or link.pilots):
            assign(link, equalizer="none")
            return
        default(link, equalizer="none" if differential else "mmse")
        need(
            link.equalizer != "none" or differential,
            f"--equalizer none: coherent {link.mod} needs one; use mmse or zf",
        )

    def layout(self, link: Settings) -> native.ofdm_layout:
        first_carrier = -1 if link.first_carrier is None else link.first_carrier
        return native.ofdm_layout(
            link.fft_size, link.carriers, link.prefix, link.rows, self.real_samples, first_carrier
        )

    def framing(self, link: Settings) -> Framing:
        layout = self.layout(link)
        shared = CHANNELS[link.channel].fades or link.pilots or link.modulation.differential
        return Framing(
            data_uses=link.rows,
            reference_uses=1,
            streams=1,
            fade_items=layout.frame_samples(),
            fade_symbols=layout.frame_symbols(),
            group_symbols=layout.frame_symbols() if shared else 1,
            overhead=layout.frame_samples() / (link.rows * link.fft_size) - 1,
            layout=layout,
        )

    def samples_per_symbol(self, link: Settings) -> float:
        return self.layout(link).samples_per_symbol()

    def transmit(self, wiring: Wiring) -> None:
        wiring.then(ofdm_transmitter(wiring.framing.layout, wiring.link.modulation.differential))

    def receive(self, wiring: Wiring) -> None:
        link = wiring.link
        state = (
            [wiring.state] if wiring.state and link.equalizer != "none" and not link.pilots else []
        )
        receiver = ofdm_receiver(
            *(wiring.framing.layout, wiring.points, link.modulation.differential, link.equalizer),
            *(wiring.ebn0_db, link.taps if state else 0, wiring.estimate_filter),
        )
        wiring.then(receiver, *state)
        wiring.state = None  # the equaliser has taken the channel out

    def theory(self, link: Settings, framing: Framing) -> Terms:
        return None if link.pilots else {}

    def burst_share(self, link: Settings, framing: Framing, ebn0_db: float) -> float:
        return 1 / link.carriers  # a bad reference symbol spoils its own carrier

    def cost_factor(self, link: Settings) -> float:
        return 4


WAVEFORMS = table(
    SingleCarrier("single", "single carrier", "at symbol level, or with --sps as RRC pulses"),
    Ofdm("ofdm", "OFDM", "complex OFDM with a cyclic prefix"),
    Ofdm("ofdm-real", "real OFDM", "the same with mirrored carriers, for a real signal", True),
)
PILOTS, PULSES = Pilots("--pilots"), Pulses("--sps")
