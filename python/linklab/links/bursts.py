# SPDX-License-Identifier: GPL-3.0-or-later
"""How much of a group one rare event can spoil.

The 95% interval leaves room for one such event that has not come yet. A BER sink has to assume
that it takes the whole group; a built-in link often knows better.
"""

import math

import numpy as np

from .framing import framing_of
from .link import Link
from .multicarrier import delay_profile

_SAFE_SIGMAS = 6
_FEWEST_FADES = 100  # in a phase window, for the estimate's error to be Gaussian


def burst_share(link: Link, ebn0_db: float) -> float:
    """From 0, where errors are independent, to 1."""
    if link.waveform != "single":
        return _ofdm_share(link, ebn0_db)
    if link.phase_window and _estimate_may_wrap(link, ebn0_db):
        return 1
    if link.channel == "awgn" and not link.pilots:
        return 0
    framing = framing_of(link)
    return framing.fade_symbols / framing.group_symbols


def phase_spread_rad(link: Link, ebn0_db: float) -> float:
    """The rms error of PSK's weighted Mth-power estimate behind MRC, in long windows."""
    order, n0 = link.modulation.symmetry, _noise_power(link, ebn0_db)
    fading = link.channel == "rayleigh"

    def channel_moment(power: int) -> float:
        return math.prod(range(link.rx, link.rx + power)) if fading else link.rx**power

    noise = sum(
        math.comb(order, k) * math.perm(order, k) * n0**k * channel_moment(order - k)
        for k in range(1, order + 1)
    )
    return math.sqrt(noise / (2 * link.phase_window)) / (order * channel_moment(order // 2))


def _noise_power(link: Link, ebn0_db: float) -> float:
    return 10 ** (-ebn0_db / 10) / link.bits_per_use


def _estimate_may_wrap(link: Link, ebn0_db: float) -> bool:
    modulation, fade_uses = link.modulation, link.coherence if link.channel == "rayleigh" else 0
    spread_is_known = (
        len(modulation.points) == modulation.symmetry
        and link.scheme == "mrc"
        and not (modulation.differential or link.pilots or link.branch_gains or link.sps)
        and link.phase_window >= _FEWEST_FADES * fade_uses
    )
    if not spread_is_known or ebn0_db < -30:
        return True
    sector_rad = 2 * math.pi / modulation.symmetry
    margin_rad = sector_rad / 2 - abs(math.remainder(link.phase_offset, sector_rad))
    return _SAFE_SIGMAS * phase_spread_rad(link, ebn0_db) > margin_rad


def _ofdm_share(link: Link, ebn0_db: float) -> float:
    carriers = link.layout.carriers()
    share = 1 / carriers  # a bad reference symbol spoils its own carrier
    if link.clip_rms_db is not None:  # a high peak spoils its row, unless the level rises with it
        share = max(share, 1 / link.rows)
    if link.taps:
        share = max(share, _notch_bins(link, ebn0_db) / carriers)
    return min(share, 1)


def _notch_bins(link: Link, ebn0_db: float) -> float:
    """The width of a notch in the channel, at the depth where noise reaches the next decision."""
    delay_spread = math.sqrt(np.cov(range(link.taps), aweights=delay_profile(link), ddof=0))
    if delay_spread == 0:
        return math.inf
    first, *others = link.modulation.points
    margin = min(abs(first - other) for other in others) / 2
    depth = math.sqrt(_noise_power(link, ebn0_db)) / margin
    return link.fft_size * depth / (math.pi * delay_spread)
