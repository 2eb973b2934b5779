# SPDX-License-Identifier: GPL-3.0-or-later
"""What lies between the antennas, and the receiver's noise."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from gnuradio import blocks

from ... import linklab_python as native
from ..framing import Framing
from ..settings import Settings, assign, default
from .stage import Harmless, Stage, Terms, Wiring, need, noise_variance, table

_LAST_TAP_DB = -20  # of the exponential profile, against its first


def branch_gains(link: Settings) -> list[float]:
    """As the blocks take them: none for all 1."""
    return list(link.branch_gains or ())


class Channel(Stage):
    """Block fading: `paths` makes a block with a port per antenna, and then the state."""

    fades: ClassVar[bool] = True

    def has_paths(self, link: Settings) -> bool:
        """False if the signal arrives as it was sent."""
        return True

    def paths(self, wiring: Wiring) -> Any:
        raise NotImplementedError

    def feedback(self, wiring: Wiring) -> Any:
        """A source of the same state, for a transmitter that precodes."""
        raise NotImplementedError

    def complete(self, link: Settings) -> None:
        need(
            not link.multicarrier or "taps" in self.takes,
            f"--channel {self.name}: is for --waveform single",
        )

    def transmit(self, wiring: Wiring) -> None:
        link = wiring.link
        if self.has_paths(link):
            wiring.state = (wiring.then(self.paths(wiring), outputs=link.rx), link.rx)

    def burst_share(self, link: Settings, framing: Framing, ebn0_db: float) -> float:
        return framing.fade_symbols / framing.group_symbols if self.fades else 0

    def cost_factor(self, link: Settings) -> float:
        return link.tx * link.rx * (2 if self.fades else 1)


class Awgn(Channel):
    fades = False
    takes: ClassVar[Mapping[str, Any]] = {"taps": None, "delay_profile": None}

    def complete(self, link: Settings) -> None:
        assign(link, taps=None, delay_profile=None)  # release 1.0.0 let them pass

    def has_paths(self, link: Settings) -> bool:
        return link.tx * link.rx > 1 or link.branch_gains is not None

    def paths(self, wiring: Wiring) -> Any:
        link = wiring.link
        return native.fixed_channel(link.tx, link.rx, wiring.framing.fade_items, self._matrix(link))

    def feedback(self, wiring: Wiring) -> Any:
        link = wiring.link
        return blocks.vector_source_c(self._matrix(link), True, link.rx * link.tx)

    def theory(self, link: Settings, framing: Framing) -> Terms:
        return {"channel": "awgn", "branch_gains": link.branch_gains}

    def importance(self, link: Settings) -> Terms:
        return {"fading": False}

    def _matrix(self, link: Settings) -> list[float]:
        return [gain for gain in link.branch_gains or [1] * link.rx for _ in range(link.tx)]


class Rayleigh(Channel):
    """Flat for a single carrier, and with `taps` paths for OFDM."""

    takes: ClassVar[Mapping[str, Any]] = {"taps": None, "delay_profile": None}

    def complete(self, link: Settings) -> None:
        if link.multicarrier:
            default(link, taps=min(16, link.fft_size), delay_profile="uniform")
            need(
                link.taps <= link.fft_size, f"--taps: at most --fft-size {link.fft_size} fit a row"
            )

    def warnings(self, link: Settings, framing: Framing) -> list[str]:
        if not link.taps or link.prefix >= link.taps - 1:
            return []
        return [
            f"the cyclic prefix of {link.prefix} samples is shorter than the channel of "
            f"{link.taps} taps, so rows interfere and the BER has a floor; "
            f"use --prefix {link.taps - 1} or more"
        ]

    def paths(self, wiring: Wiring) -> Any:
        link, items = wiring.link, wiring.framing.fade_items
        if link.taps:
            return native.multipath_channel(
                _tap_powers(link), items, wiring.seed, wiring.framing.real_samples
            )
        return native.rayleigh_channel(link.tx, link.rx, items, branch_gains(link), wiring.seed)

    def feedback(self, wiring: Wiring) -> Any:
        link = wiring.link
        return native.rayleigh_state_source(link.tx, link.rx, wiring.seed, branch_gains(link))

    def theory(self, link: Settings, framing: Framing) -> Terms:
        # Real taps do not give circular gains, and a short prefix lets rows interfere.
        if link.taps and (framing.real_samples or link.prefix < link.taps - 1):
            return None
        return {"channel": "rayleigh", "branch_gains": link.branch_gains}

    def importance(self, link: Settings) -> Terms:
        return {"fading": True}

    def burst_share(self, link: Settings, framing: Framing, ebn0_db: float) -> float:
        """For OFDM, the width of a notch at the depth where noise reaches the next decision."""
        if (link.taps or 1) == 1:
            return super().burst_share(link, framing, ebn0_db)
        spread_samples = math.sqrt(np.cov(range(link.taps), aweights=_tap_powers(link), ddof=0))
        first, *others = link.modulation.points
        margin = min(abs(first - other) for other in others) / 2
        depth = math.sqrt(noise_variance(link, framing, ebn0_db)) / margin
        return link.fft_size * depth / (math.pi * spread_samples) / link.carriers

    def cost_factor(self, link: Settings) -> float:
        return super().cost_factor(link) * (1 + (link.taps or 0) / 8)


def _tap_powers(link: Settings) -> list[float]:
    step_db = _LAST_TAP_DB / max(1, link.taps - 1) if link.delay_profile == "exponential" else 0
    return [10 ** (delay * step_db / 10) for delay in range(link.taps)]


CHANNELS = table(
    Awgn("awgn", "AWGN", "noise alone"),
    Rayleigh("rayleigh", "Rayleigh", "fading without a direct ray; for OFDM, on each of --taps"),
)


class Noise(Harmless):
    def transmit(self, wiring: Wiring) -> None:
        if wiring.noise_is_added:
            return
        noise = native.awgn_channel(
            wiring.ebn0_db,
            bits_per_symbol=wiring.bits_per_use,
            rx=wiring.link.rx,
            seed=wiring.seed,
            symbol_energy=2 if wiring.framing.real_samples else 1,  # a carrier and its mirror
            real_samples=wiring.framing.real_samples,
            check_power=False,
        )
        wiring.then(noise, outputs=wiring.link.rx)
