# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks of an OFDM link, from labels to labels."""

import math
from typing import Any

from .. import linklab_python as native
from ..blocks.ofdm import ofdm_receiver, ofdm_transmitter
from .chain import Chain
from .link import Link

_LAST_TAP_DB = -20  # of the exponential profile, against its first


def delay_profile(link: Link) -> list[float]:
    step_db = _LAST_TAP_DB / max(1, link.taps - 1) if link.delay_profile == "exponential" else 0
    return [10 ** (delay * step_db / 10) for delay in range(link.taps)]


def prefix_warnings(link: Link) -> list[str]:
    if not link.taps or link.prefix >= link.taps - 1:
        return []
    return [
        f"the cyclic prefix of {link.prefix} samples is shorter than the channel of {link.taps} "
        f"taps, so rows interfere and the BER has a floor; use --prefix {link.taps - 1} or more"
    ]


def add_ofdm_stages(chain: Chain, link: Link, points: Any, ebn0_db: float, seed: int) -> None:
    layout, differential = link.layout, link.modulation.differential
    frame, real = layout.frame_samples(), layout.real_samples()
    chain.then(native.mapper(points))
    chain.then(ofdm_transmitter(layout, differential))

    # The clipper sets its noise by its own input, so a fade has to come between them.
    clips = link.clip_db is not None or link.clip_rms_db is not None
    clipper_adds_noise = clips and not link.taps
    snr_db = ebn0_db + link.offset_db("snr") if clipper_adds_noise else math.inf
    if link.clip_db is not None:
        chain.then(native.clipping_channel(frame, link.clip_db, snr_db, "peak", real, seed))
    elif clips:
        power = 1 / layout.samples_per_symbol()
        chain.then(
            native.clipping_channel(frame, link.clip_rms_db, snr_db, "rms", real, seed, power)
        )
    state = []
    if link.taps:
        paths = chain.then(native.multipath_channel(delay_profile(link), frame, seed, real))
        state = [(paths, 1)] if link.equalizer != "none" and not link.pilots else []
    if not clipper_adds_noise:
        bits = link.bits_per_use
        chain.then(
            native.awgn_channel(
                ebn0_db,
                bits_per_symbol=bits,
                seed=seed,
                symbol_energy=2 if real else 1,  # a carrier and its mirror
                real_samples=real,
                check_power=False,
            )
        )

    taps = link.taps if state else 0
    chain.then(ofdm_receiver(layout, points, differential, link.equalizer, ebn0_db, taps), *state)
    chain.then(native.slicer(points))
