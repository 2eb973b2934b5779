# SPDX-License-Identifier: GPL-3.0-or-later
"""Which links have exact theory."""

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ..linklab_python import rrc_taps

if TYPE_CHECKING:
    from .link import Link


def exact_rate(link: "Link", rate: Literal["ber", "ser"], ebn0_db: Any) -> Any:
    from .. import theory

    if _is_impaired(link):
        return None
    try:
        if link.sps and link.mod != "bfsk":
            # A truncated pulse leaves ISI, so the symbol-level formula is only near.
            if (rate, link.channel, link.scheme) != ("ber", "awgn", "mrc"):
                return None
            gain_db = 10 * np.log10(np.sum(np.square(link.branch_gains or [1] * link.rx)))
            taps = rrc_taps(link.sps, link.rolloff, link.span)
            return theory.rrc_ber(link.mod, np.add(ebn0_db, gain_db), taps, link.sps)
        return getattr(theory, rate)(
            link.mod,
            ebn0_db,
            channel=link.channel,
            tx=link.tx,
            rx=link.rx,
            scheme=link.scheme,
            branch_gains=link.branch_gains,
        )
    except theory.NoExactTheory:
        return None


def _is_impaired(link: "Link") -> bool:
    differential = link.modulation.differential
    # Real taps do not give circular gains, and a short prefix lets rows interfere.
    uneven_multipath = link.taps and (link.waveform == "ofdm-real" or link.prefix < link.taps - 1)
    return bool(
        link.pilots
        or link.phase_window
        or (link.phase_offset and not (differential and link.tx == 1))
        or link.clip_db is not None
        or link.clip_rms_db is not None
        or uneven_multipath
    )
