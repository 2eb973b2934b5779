# SPDX-License-Identifier: GPL-3.0-or-later
"""A link as a flowgraph, from its data source to its BER sink."""

import math
from typing import Any

from .. import linklab_python as native
from ..modulations import constellation
from .chain import BUFFER_SAMPLES, Chain, Port
from .framing import framing_of
from .link import Link
from .multicarrier import add_ofdm_stages
from .single_carrier import SingleCarrier


def _buffer_samples(link: Link, run_samples: int) -> int:
    """Each page of a buffer costs a fault, and each pass through it a hand-over of threads."""
    balanced = 2 ** round(math.log2(20 * math.sqrt(run_samples)))
    cached = BUFFER_SAMPLES * max(1, 4 // max(link.tx, link.rx))
    return min(max(balanced, BUFFER_SAMPLES // 4), cached)


def build_flowgraph(link: Link, ebn0_db: float, seed: int, symbols: int) -> tuple[Any, Any]:
    """The top block, ready to run, and the sink that will count `symbols` symbols."""
    framing, bits_per_symbol = framing_of(link), link.modulation.bits_per_symbol
    points = constellation(link.mod)

    # Whole fades and phase windows are sent, so that the last symbols fare as the others do.
    whole = math.ceil(symbols / framing.group_symbols) * framing.group_symbols
    whole = math.ceil(whole / framing.fade_symbols) * framing.fade_symbols
    buffer_samples = _buffer_samples(link, whole // framing.fade_symbols * framing.fade_items)
    chain = Chain(native.data_source(bits_per_symbol, seed, whole), buffer_samples)
    weights: list[Port] = []
    if link.waveform == "single":
        weights = SingleCarrier(chain, link, points, ebn0_db, seed).add_stages()
    else:
        add_ofdm_stages(chain, link, points, ebn0_db, seed)

    # A twin of the source: one buffer feeding both paths would have to outlast a whole frame.
    chain.ends.insert(0, (native.data_source(bits_per_symbol, seed, symbols), 0))
    streams = link.streams if link.scheme == "svd" else 1
    sink = native.ber_sink(
        points, group_symbols=framing.group_symbols, streams=streams, find_bursts=False
    )
    return chain.top_block, chain.then(sink, *weights)
