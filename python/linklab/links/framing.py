# SPDX-License-Identifier: GPL-3.0-or-later
"""How a link's symbols fall into fades and frames."""

import math
from dataclasses import dataclass

from .link import Link

_STEADY_USES = 1024  # between reference symbols and states, where the channel never changes
_DIFFERENTIAL_GROUP_SYMBOLS = 64  # a differential error reaches only its neighbour


@dataclass(frozen=True)
class Framing:
    data_uses: int  # channel uses per fade that carry data
    reference_uses: int  # those before them with DQPSK's reference
    fade_items: int  # all that a fade holds at the channel, pilots and filter tails too
    fade_symbols: int  # the data symbols in it
    group_symbols: int  # symbols whose errors hang together
    overhead: float  # pilots, reference symbols and prefixes, as a share of the data


def framing_of(link: Link) -> Framing:
    return _single_carrier(link) if link.waveform == "single" else _ofdm(link)


def _single_carrier(link: Link) -> Framing:
    changes = link.channel == "rayleigh" or link.pilots > 0
    data_uses = link.coherence if changes else _STEADY_USES
    reference_uses = (2 if link.scheme == "alamouti" else 1) * link.modulation.differential
    uses = link.pilots + reference_uses + data_uses
    fade_symbols = data_uses * link.streams

    group = fade_symbols if changes else _DIFFERENTIAL_GROUP_SYMBOLS if reference_uses else 1
    if link.importance and link.scheme == "alamouti":
        group = max(group, 2)  # a pair shares its weight
    return Framing(
        data_uses,
        reference_uses,
        fade_items=(uses + (link.span or 0)) * (link.sps or 1),
        fade_symbols=fade_symbols,
        group_symbols=group * max(1, math.ceil(link.phase_window / group)),
        overhead=uses / data_uses - 1,
    )


def _ofdm(link: Link) -> Framing:
    layout = link.layout
    clipped = link.clip_db is not None or link.clip_rms_db is not None
    independent = not (link.taps or link.pilots or clipped or link.modulation.differential)
    return Framing(
        data_uses=link.rows,
        reference_uses=1,
        fade_items=layout.frame_samples(),
        fade_symbols=layout.frame_symbols(),
        group_symbols=1 if independent else layout.frame_symbols(),
        overhead=layout.frame_samples() / (link.rows * link.fft_size) - 1,
    )
