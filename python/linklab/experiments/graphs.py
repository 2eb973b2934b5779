# SPDX-License-Identifier: GPL-3.0-or-later
"""Small flowgraphs of the module's blocks, for what a sweep does not measure."""

import time
from itertools import pairwise
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from .. import linklab_python as linklab
from ..links.chain import Chain
from ..modulations import constellation
from .lab import Lab


class Graph:
    """A flowgraph that sends a finite number of random symbols of one modulation."""

    def __init__(self, lab: Lab, mod: str, symbols: int) -> None:
        self.constellation = constellation(mod)
        self.seconds = 0.0
        self._lab = lab
        bits_per_symbol = self.constellation.bits_per_symbol()
        self.labels = linklab.data_source(bits_per_symbol, lab.seed(), symbols)
        self._wiring = Chain(self.labels)

    def chain(self, *stages: Any) -> Any:
        """Connect blocks, or (block, port) pairs, one after the other. Gives the last."""
        ports = [stage if isinstance(stage, tuple) else (stage, 0) for stage in stages]
        for source, target in pairwise(ports):
            self._wiring.connect(source, target)
        return stages[-1]

    def bundle(self, source: Any, sink: Any, antennas: int) -> Any:
        """Connect one stream for each antenna. Gives the sink."""
        for antenna in range(antennas):
            self.chain((source, antenna), (sink, antenna))
        return sink

    def symbols(self) -> Any:
        return self.chain(self.labels, linklab.mapper(self.constellation))

    def noise(self, ebn0_db: float, streams: int = 1, **settings: Any) -> Any:
        """An AWGN channel for so many streams of this modulation."""
        bits_per_use = streams * self.constellation.bits_per_symbol()
        return linklab.awgn_channel(
            ebn0_db, "ebn0", bits_per_use, seed=self._lab.seed(), **settings
        )

    def record(self, source: Any, vector_length: int = 1) -> Any:
        """A sink that keeps the complex items of `source`."""
        return self.chain(source, blocks.vector_sink_c(vector_length))

    def decide(self, source: Any) -> Any:
        return self.chain(source, linklab.slicer(self.constellation))

    def count_errors(self, source: Any, group_symbols: int = 1, reference: Any = None) -> Any:
        """A BER sink for the decisions on `source`, against what was sent or `reference`."""
        sink = linklab.ber_sink(self.constellation, group_symbols=group_symbols)
        self.chain(reference or self.labels, (sink, 0))
        self.chain(self.decide(source), (sink, 1))
        return sink

    def run(self) -> None:
        start = time.perf_counter()
        self._wiring.top_block.run()
        self.seconds = time.perf_counter() - start


def recorded(sink: Any) -> np.ndarray:
    return np.array(sink.data())


def response(source: Any, *stages: Any) -> np.ndarray:
    """The complex output of a chain of blocks that starts with a finite source."""
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(source, *stages, sink)
    top.run()
    return recorded(sink)


def mean_power(samples: np.ndarray) -> float:
    return float(np.mean(np.abs(samples) ** 2))


def decibels(power: Any) -> Any:
    return 10 * np.log10(np.maximum(power, 1e-30))
