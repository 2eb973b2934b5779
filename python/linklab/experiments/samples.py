# SPDX-License-Identifier: GPL-3.0-or-later
"""Looking at the samples of a small flowgraph, for what a sweep does not measure."""

import time
from typing import Any

import numpy as np
from gnuradio import blocks

from .. import linklab_python as linklab
from ..links.chain import Chain
from ..modulations import constellation


def record(chain: Chain, vector_length: int = 1) -> Any:
    """A sink that keeps the complex items at the chain's end."""
    return chain.branch().then(blocks.vector_sink_c(vector_length))


def recorded(sink: Any) -> np.ndarray:
    return np.array(sink.data())


def count_errors(labels: Chain, symbols: Chain, mod: str, group_symbols: int = 1) -> Any:
    """A BER sink for the decisions on `symbols`."""
    points = constellation(mod)
    sink = linklab.ber_sink(
        points, group_symbols=group_symbols, find_bursts=False, follow_slips=False
    )
    return labels.branch().then(sink, *symbols.through(linklab.slicer(points)).ends)


def run(chain: Chain) -> float:
    """Gives the seconds that it took."""
    start = time.perf_counter()
    chain.graph.run()
    return time.perf_counter() - start


def response(source: Any, *stages: Any) -> np.ndarray:
    """The complex output of a chain of blocks that starts with a finite source."""
    chain = Chain((source, 0)).through(*stages)
    sink = record(chain)
    run(chain)
    return recorded(sink)


def mean_power(samples: np.ndarray) -> float:
    return float(np.mean(np.abs(samples) ** 2))


def decibels(power: Any) -> Any:
    return 10 * np.log10(np.maximum(power, 1e-30))
