# SPDX-License-Identifier: GPL-3.0-or-later
"""Faults of the radios at either end. A link has those whose settings are given."""

import cmath
import math
from dataclasses import replace

from gnuradio import blocks

from ... import linklab_python as native
from ..framing import Framing
from ..settings import Settings
from .channels import CHANNELS, check_rate
from .schemes import SCHEMES
from .stage import Stage, Terms, Wiring, need
from .waveforms import WAVEFORMS


def need_complex(link: Settings, flag: str) -> None:
    need(
        not WAVEFORMS[link.waveform].real_samples,
        f"{flag}: acts on complex samples; use --waveform ofdm",
    )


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
            fault.applies(link) for fault in (*TRANSMIT_FAULTS, *RECEIVE_FAULTS) if fault != self
        )
        snr_db = wiring.ebn0_db + 10 * math.log10(wiring.bits_per_use / samples_per_symbol)
        noise = snr_db if wiring.noise_is_added else math.inf
        how = framing.real_samples, wiring.seed
        if link.clip_db is not None:
            settings: tuple[object, ...] = (link.clip_db, noise, "peak", *how)
        else:
            settings = (link.clip_rms_db, noise, "rms", *how, 1 / samples_per_symbol / link.tx)
        wiring.each(lambda: native.clipping_channel(framing.fade_items, *settings))

    def grouped(self, link: Settings, framing: Framing) -> Framing:
        return replace(framing, group_symbols=max(framing.group_symbols, framing.fade_symbols))

    def burst_share(self, link: Settings, framing: Framing, ebn0_db: float) -> float:
        # A high peak spoils its row, unless the level rises with it.
        return 0 if link.clip_rms_db is None else 1 / link.rows


class IqImbalance(Stage):
    def applies(self, link: Settings) -> bool:
        return bool(link.iq_gain_db or link.iq_phase_deg)

    def complete(self, link: Settings) -> None:
        flag = "--iq-gain-db" if link.iq_gain_db else "--iq-phase-deg"
        need_complex(link, flag)
        need(link.modulation.kind != "fsk", f"{flag}: is for linear modulations, not {link.mod}")

    def transmit(self, wiring: Wiring) -> None:
        link = wiring.link
        mixed = link.multicarrier or SCHEMES[link.scheme].needs_feedback
        real = not mixed and not any(complex(point).imag for point in link.modulation.points)
        imbalance = (link.iq_gain_db or 0, link.iq_phase_deg or 0)
        wiring.each(lambda: native.iq_imbalance(*imbalance, in_phase_share=1 if real else 0.5))

    def grouped(self, link: Settings, framing: Framing) -> Framing:
        return _by_frame(link, framing)


class Amplifier(Stage):
    """One for each transmit antenna."""

    def applies(self, link: Settings) -> bool:
        return link.backoff_db is not None

    def complete(self, link: Settings) -> None:
        need_complex(link, self.name)

    def transmit(self, wiring: Wiring) -> None:
        link = wiring.link
        power = 1 / (link.tx * WAVEFORMS[link.waveform].samples_per_symbol(link))
        wiring.each(lambda: native.rapp_amplifier(link.backoff_db, power))

    def grouped(self, link: Settings, framing: Framing) -> Framing:
        return _by_frame(link, framing)

    def burst_share(self, link: Settings, framing: Framing, ebn0_db: float) -> float:
        return _row_share(link, framing)


class Oscillator(Stage):
    """Carrier offset and phase noise. The channel's block adds them, so that its state has them."""

    def applies(self, link: Settings) -> bool:
        return bool(link.cfo or link.linewidth)

    def complete(self, link: Settings) -> None:
        check_rate(link, "cfo", 0.5)
        check_rate(link, "linewidth", 1)

    def warnings(self, link: Settings, framing: Framing) -> list[str]:
        if not self._is_taken_out(link):
            return []
        return [
            "a receiver with perfect knowledge takes carrier offset and phase noise out of "
            "a single carrier, so they cost nothing; to see their effect, use --pilots or DQPSK"
        ]

    def theory(self, link: Settings, framing: Framing) -> Terms:
        return {} if self._is_taken_out(link) else None

    def grouped(self, link: Settings, framing: Framing) -> Framing:
        return replace(_by_frame(link, framing), find_bursts=True)

    def burst_share(self, link: Settings, framing: Framing, ebn0_db: float) -> float:
        return _row_share(link, framing)

    def _is_taken_out(self, link: Settings) -> bool:
        """Whether each decision rests on one sample, whose phase is known."""
        return SCHEMES[link.scheme].code_uses == 1 and not (
            link.multicarrier or link.sps or link.pilots or link.modulation.differential
        )


def _by_frame(link: Settings, framing: Framing) -> Framing:
    """A fault that mixes carriers, or neighbouring pulses, ties their errors together."""
    if not (link.multicarrier or link.sps):
        return framing
    return replace(framing, group_symbols=max(framing.group_symbols, framing.fade_symbols))


def _row_share(link: Settings, framing: Framing) -> float:
    """A high peak or a jump of the phase spoils its OFDM row."""
    return framing.fade_symbols / link.rows / framing.group_symbols if link.multicarrier else 0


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
TRANSMIT_FAULTS: tuple[Stage, ...] = (
    Clipping("clipping"),
    IqImbalance("IQ imbalance"),
    Amplifier("--backoff-db"),
)
RECEIVE_FAULTS: tuple[Stage, ...] = (
    Oscillator("--cfo or --linewidth"),
    PhaseOffset("--phase-offset"),
)
