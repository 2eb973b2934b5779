# SPDX-License-Identifier: GPL-3.0-or-later
"""Faults of the radios at either end. A link has those whose settings are given."""

import cmath
import math
from dataclasses import replace

from gnuradio import blocks

from ... import linklab_python as native
from ..framing import Framing
from ..settings import Settings
from .channels import CHANNELS
from .stage import Stage, Terms, Wiring, need


class Clipping(Stage):
    def applies(self, link: Settings) -> bool:
        return link.clip_db is not None or link.clip_rms_db is not None

    def complete(self, link: Settings) -> None:
        need(None in (link.clip_db, link.clip_rms_db), "--clip-db and --clip-rms-db: give one")

    def transmit(self, wiring: Wiring) -> None:
        link, framing = wiring.link, wiring.framing
        samples_per_symbol = framing.layout.samples_per_symbol()
        # The clipper sets its noise by its own input, so nothing may come between them.
        wiring.noise_is_added = not CHANNELS[link.channel].has_paths(link) and not any(
            fault.applies(link) for fault in RECEIVE_FAULTS
        )
        snr_db = wiring.ebn0_db + 10 * math.log10(wiring.bits_per_use / samples_per_symbol)
        noise = snr_db if wiring.noise_is_added else math.inf
        how = framing.real_samples, wiring.seed
        if link.clip_db is not None:
            clipper = native.clipping_channel(framing.fade_items, link.clip_db, noise, "peak", *how)
        else:
            clipper = native.clipping_channel(
                framing.fade_items, link.clip_rms_db, noise, "rms", *how, 1 / samples_per_symbol
            )
        wiring.then(clipper)

    def grouped(self, link: Settings, framing: Framing) -> Framing:
        return replace(framing, group_symbols=max(framing.group_symbols, framing.fade_symbols))

    def burst_share(self, link: Settings, framing: Framing, ebn0_db: float) -> float:
        # A high peak spoils its row, unless the level rises with it.
        return 0 if link.clip_rms_db is None else 1 / link.rows


class PhaseOffset(Stage):
    def applies(self, link: Settings) -> bool:
        return link.phase_offset != 0

    def complete(self, link: Settings) -> None:
        need(not link.multicarrier, "--phase-offset: applies only with --waveform single")

    def transmit(self, wiring: Wiring) -> None:
        wiring.each(lambda: blocks.multiply_const_cc(cmath.exp(1j * wiring.link.phase_offset)))

    def theory(self, link: Settings, framing: Framing) -> Terms:
        return {} if link.modulation.differential and link.tx == 1 else None


# Each in the order in which the signal meets them.
TRANSMIT_FAULTS: tuple[Stage, ...] = (Clipping("clipping"),)
RECEIVE_FAULTS: tuple[Stage, ...] = (PhaseOffset("--phase-offset"),)
