# SPDX-License-Identifier: GPL-3.0-or-later
"""Carrier phase recovery by the Mth power, behind the combiner."""

import math
from dataclasses import replace

from ... import linklab_python as native
from ..framing import Framing
from ..settings import Settings
from .channels import CHANNELS
from .schemes import SCHEMES
from .stage import Stage, Wiring, need, noise_variance

_SAFE_SIGMAS = 6
_FEWEST_FADES = 100  # in a window, for the estimate's error to be Gaussian


class PhaseRecovery(Stage):
    def applies(self, link: Settings) -> bool:
        return link.phase_window > 0

    def complete(self, link: Settings) -> None:
        need(not link.multicarrier, "--phase-window: applies only with --waveform single")
        need(
            link.modulation.kind in ("grid", "psk"),
            f"--phase-window: the estimator is for coherent PSK, PAM and QAM, not {link.mod}",
        )
        need(link.tx == 1, f"--phase-window: needs --tx 1, not {link.tx}")

    def receive(self, wiring: Wiring) -> None:
        weights = [wiring.reliability] if wiring.reliability else []
        estimator = native.phase_estimator(wiring.points, wiring.link.phase_window, bool(weights))
        wiring.then(estimator, *weights)

    def grouped(self, link: Settings, framing: Framing) -> Framing:
        group = framing.group_symbols
        return replace(framing, group_symbols=group * math.ceil(link.phase_window / group))

    def burst_share(self, link: Settings, framing: Framing, ebn0_db: float) -> float:
        """The whole window, unless the estimate is known not to wrap."""
        modulation, channel = link.modulation, CHANNELS[link.channel]
        terms = (channel.theory(link, framing) or {}) | (
            SCHEMES[link.scheme].theory(link, framing) or {}
        )
        known = {"branch_gains": None, "scheme": "mrc", "tx": 1, "rx": link.rx}
        spread_is_known = (
            any(terms == known | {"channel": name} for name in ("awgn", "rayleigh"))
            and len(modulation.points) == modulation.symmetry
            and not (link.pilots or link.sps)
            and link.phase_window >= _FEWEST_FADES * link.coherence * channel.fades
        )
        if not spread_is_known or ebn0_db < -30:
            return 1
        sector_rad = 2 * math.pi / modulation.symmetry
        margin_rad = sector_rad / 2 - abs(math.remainder(link.phase_offset, sector_rad))
        return _SAFE_SIGMAS * phase_spread_rad(link, framing, ebn0_db) > margin_rad


def phase_spread_rad(link: Settings, framing: Framing, ebn0_db: float) -> float:
    """The rms error of PSK's weighted estimate behind MRC in long windows, in AWGN or Rayleigh."""
    order, n0 = link.modulation.symmetry, noise_variance(link, framing, ebn0_db)

    def channel_moment(power: int) -> float:
        fades = CHANNELS[link.channel].fades
        return math.prod(range(link.rx, link.rx + power)) if fades else link.rx**power

    noise = sum(
        math.comb(order, k) * math.perm(order, k) * n0**k * channel_moment(order - k)
        for k in range(1, order + 1)
    )
    return math.sqrt(noise / (2 * link.phase_window)) / (order * channel_moment(order // 2))


PHASE_RECOVERY = PhaseRecovery("--phase-window")
