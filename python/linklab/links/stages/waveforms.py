# SPDX-License-Identifier: GPL-3.0-or-later
"""From each antenna's symbols to its samples and back, with the pilots and their estimates."""

from collections.abc import Mapping
from functools import partial
from typing import Any, ClassVar

import numpy as np

from ... import linklab_python as native
from ...support.values import flag_of
from ..framing import Framing
from ..settings import Settings, assign, default
from . import motion
from .channels import CHANNELS, branch_gains
from .modems import sends_tones
from .ofdm import Ofdm
from .schemes import SCHEMES
from .stage import Harmless, Stage, Table, Terms, UnusedSetting, Waveform, Wiring, need

_LONGEST_TRACKED_FRAME = 65_536
_STEADY_USES = 1024  # between reference symbols and states, where the channel never changes
_DIFFERENTIAL_GROUP_SYMBOLS = 64  # a differential error reaches only its neighbour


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
            f"--coherence: {scheme.title}'s code needs a multiple of {scheme.code_uses} symbols, "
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
            moves=channel.moves(link),
            spare_fades=motion.TRACKER_REACH * motion.is_followed(link),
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
        need(
            not CHANNELS[link.channel].moves(link)
            or link.pilots + link.coherence + 2 <= _LONGEST_TRACKED_FRAME,
            f"--coherence: with --pilots, a frame in a moving channel is below "
            f"{_LONGEST_TRACKED_FRAME:,} symbols",
        )

    def warnings(self, link: Settings, framing: Framing) -> list[str]:
        frame_samples = (link.pilots + framing.uses) * (link.sps or 1)
        return motion.tracking_warnings(link, frame_samples, "--coherence")

    def transmit(self, wiring: Wiring) -> None:
        link = wiring.link
        wiring.then(
            native.pilot_inserter(link.tx, link.pilots, wiring.framing.uses), outputs=link.tx
        )

    def receive(self, wiring: Wiring) -> None:
        link = wiring.link
        frame = link.tx, link.rx, link.pilots, wiring.framing.uses
        if wiring.framing.moves:
            estimator = native.pilot_tracker(*frame, **motion.tracker_terms(wiring, link.sps or 1))
            wiring.estimate_share = estimator.estimate_share()
        else:
            method = motion.estimation_method(wiring, link.estimator)
            level = wiring.ebn0_db, wiring.bits_per_use
            whiten = wiring.soft and not link.modulation.differential
            estimator = native.pilot_estimator(*frame, method, *level, branch_gains(link), whiten)
            error = link.tx / link.pilots  # over N0
            if method == "lmmse":
                error /= 1 + error * wiring.noise_variance / motion.mean_gain(link)
            wiring.estimate_share = error / (1 + error) / link.tx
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
        pauses = CHANNELS[link.channel].has_paths(link) and not (
            link.doppler or motion.is_followed(link)
        )
        return link.sps, link.rolloff, link.span, (link.pilots + wiring.framing.uses) * pauses

    def _rate_with_isi(self, link: Settings, rate: str, ebn0_db: Any, **terms: Any) -> Any:
        """A truncated pulse leaves ISI, so the symbol-level formula is only near."""
        from ... import theory

        known = {"channel": "awgn", "scheme": "mrc", "tx": 1, "rx": link.rx}
        if rate != "ber" or terms != known | {"branch_gains": link.branch_gains}:
            return None
        gain_db = 10 * np.log10(np.sum(np.square(link.branch_gains or [1] * link.rx)))
        taps = native.rrc_taps(link.sps, link.rolloff, link.span)
        return theory.rrc_ber(link.mod, np.add(ebn0_db, gain_db), taps, link.sps or 1)


WAVEFORMS = Table(
    SingleCarrier("single", "single carrier", "at symbol level, or with --sps as RRC pulses"),
    Ofdm("ofdm", "OFDM", "complex OFDM with a cyclic prefix"),
    Ofdm("ofdm-real", "real OFDM", "the same with mirrored carriers, for a real signal", True),
)
PILOTS, PULSES = Pilots("--pilots"), Pulses("--sps")
