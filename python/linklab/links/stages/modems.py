# SPDX-License-Identifier: GPL-3.0-or-later
"""From labels to symbols, and back. The constellations are in ``modulations.py``."""

from ... import linklab_python as native
from ..settings import Settings
from .stage import Harmless, Terms, Wiring, need


class Coherent(Harmless):
    def transmit(self, wiring: Wiring) -> None:
        wiring.then(native.mapper(wiring.points))

    def decide(self, wiring: Wiring) -> None:
        """Turns what `receive` left into labels."""
        wiring.then(native.slicer(wiring.points))

    def demap(self, wiring: Wiring) -> None:
        """Turns it into LLRs."""
        level = wiring.ebn0_db, wiring.bits_per_use
        demapper = native.soft_demapper(wiring.points, *level, wiring.link.demapper)
        wiring.then(demapper, *filter(None, [wiring.reliability]))


class Differential(Coherent):
    """On OFDM the steps are from row to row, and the waveform takes them."""

    def transmit(self, wiring: Wiring) -> None:
        super().transmit(wiring)
        if not wiring.link.multicarrier:
            wiring.then(native.differential_encoder(*self._rows_and_width(wiring)))

    def receive(self, wiring: Wiring) -> None:
        if not wiring.link.multicarrier:
            wiring.then(native.differential_decoder(*self._rows_and_width(wiring)))

    def importance(self, link: Settings) -> Terms:
        return None  # a decision rests on two symbols

    def _rows_and_width(self, wiring: Wiring) -> tuple[int, int]:
        width = wiring.framing.reference_uses * wiring.framing.streams
        return wiring.framing.fade_symbols // width, width


class Tones(Coherent):
    """BFSK at sample level."""

    def complete(self, link: Settings) -> None:
        need(not link.pilots, "--pilots: BFSK tones carry none; leave out --sps or --pilots")

    def transmit(self, wiring: Wiring) -> None:
        wiring.then(native.bfsk_modulator(wiring.link.sps))

    def decide(self, wiring: Wiring) -> None:
        wiring.then(native.bfsk_demodulator(wiring.link.sps))

    def importance(self, link: Settings) -> Terms:
        return None


def sends_tones(link: Settings) -> bool:
    return link.modulation.kind == "fsk" and link.sps is not None


def modem_of(link: Settings) -> Coherent:
    kind = (
        Tones if sends_tones(link) else Differential if link.modulation.differential else Coherent
    )
    return kind(f"--mod {link.mod}" + " with --sps" * sends_tones(link))
