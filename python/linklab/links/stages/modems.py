# SPDX-License-Identifier: GPL-3.0-or-later
"""From labels to symbols, and back. The constellations are in ``modulations.py``."""

from ... import linklab_python as native
from ..settings import Settings
from . import motion
from .channels import CHANNELS
from .stage import Harmless, Terms, Wiring, need


class Coherent(Harmless):
    def transmit(self, wiring: Wiring) -> None:
        wiring.then(native.mapper(wiring.points, wiring.real_symbols))

    def keeps_real(self, link: Settings) -> bool:
        return not any(point.imag for point in link.modulation.points)

    def decide(self, wiring: Wiring) -> None:
        """Turns what `receive` left into labels."""
        wiring.then(native.slicer(wiring.points, wiring.real_symbols))

    def demap(self, wiring: Wiring) -> None:
        """Turns it into LLRs."""
        if wiring.is_demapped:
            return
        link, level = wiring.link, (wiring.ebn0_db, wiring.bits_per_use)
        demapper = native.soft_demapper(
            wiring.points, *level, link.demapper, wiring.estimate_share, wiring.real_symbols
        )
        wiring.then(demapper, *filter(None, [wiring.reliability]))
        if link.phase_window and wiring.reliability:  # which waits while a window fills
            block, port = wiring.reliability
            block.set_min_output_buffer(port, 2 * (link.phase_window + wiring.buffer_samples))


class Differential(Coherent):
    """On OFDM the steps are from row to row. The waveform takes them if it also equalises."""

    def transmit(self, wiring: Wiring) -> None:
        super().transmit(wiring)
        if self._takes_steps(wiring):
            frame = self._rows_and_width(wiring)
            wiring.then(native.differential_encoder(*frame, scrambled=wiring.link.multicarrier))

    def receive(self, wiring: Wiring) -> None:
        link, frame = wiring.link, self._rows_and_width(wiring)
        gain_is_known = wiring.reliability or not (
            CHANNELS[link.channel].fades or link.branch_gains
        )
        if wiring.soft and gain_is_known and self._takes_steps(wiring):
            level = wiring.ebn0_db, wiring.bits_per_use
            demapper = native.differential_demapper(wiring.points, *frame, *level, link.demapper)
            wiring.take_llrs(wiring.then(demapper, *filter(None, [wiring.reliability])), 0)
        elif self._takes_steps(wiring):
            wiring.then(native.differential_decoder(*frame))

    def demap(self, wiring: Wiring) -> None:
        if not wiring.is_demapped:
            wiring.ebn0_db = motion.level_db(wiring, motion.blind_step_variance(wiring))
        super().demap(wiring)

    def _takes_steps(self, wiring: Wiring) -> bool:
        return not wiring.link.multicarrier or wiring.framing.moves

    def importance(self, link: Settings) -> Terms:
        return None  # a decision rests on two symbols

    def _rows_and_width(self, wiring: Wiring) -> tuple[int, int]:
        width = wiring.framing.reference_uses * wiring.framing.streams * (wiring.link.carriers or 1)
        return wiring.framing.fade_symbols // width, width


class Tones(Coherent):
    """BFSK at sample level."""

    def complete(self, link: Settings) -> None:
        need(not link.pilots, "--pilots: BFSK tones carry none; leave out --sps or --pilots")

    def transmit(self, wiring: Wiring) -> None:
        wiring.then(native.bfsk_modulator(wiring.link.sps))

    def decide(self, wiring: Wiring) -> None:
        wiring.then(native.bfsk_demodulator(wiring.link.sps))

    def demap(self, wiring: Wiring) -> None:
        demodulator = native.bfsk_demodulator(
            wiring.link.sps, 1, wiring.ebn0_db, wiring.bits_per_use
        )
        wiring.take_llrs(wiring.then(demodulator, *filter(None, [wiring.reliability])), 2)

    def importance(self, link: Settings) -> Terms:
        return None


def sends_tones(link: Settings) -> bool:
    return link.modulation.kind == "fsk" and link.sps is not None


def modem_of(link: Settings) -> Coherent:
    kind = (
        Tones if sends_tones(link) else Differential if link.modulation.differential else Coherent
    )
    return kind(f"--mod {link.mod}" + " with --sps" * sends_tones(link))
