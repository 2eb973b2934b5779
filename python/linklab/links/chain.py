# SPDX-License-Identifier: GPL-3.0-or-later
"""Wiring blocks in a row, each with a port per antenna."""

import copy
from collections.abc import Callable
from typing import Any, TypeVar

from gnuradio import gr

Port = tuple[Any, int]
_Self = TypeVar("_Self", bound="Chain")

# Large enough that threads seldom hand over, small enough to stay in the processor's cache.
BUFFER_SAMPLES = 32_768
_LARGEST_BUFFER_BYTES = 1 << 20


class Chain:
    """A flowgraph under construction. `ends` are the ports that carry the signal so far.

    `graph` is a hierarchical block to build in; by default there is a new top block. With
    `buffer_samples` of 0 the buffers keep GNU Radio's small default, as a live signal needs.
    """

    def __init__(
        self, *ends: Port, graph: Any = None, buffer_samples: int = BUFFER_SAMPLES
    ) -> None:
        self.graph = gr.top_block("link", catch_exceptions=True) if graph is None else graph
        self.ends = list(ends)
        self.buffer_samples = buffer_samples

    def branch(self: _Self, *ends: Any) -> _Self:
        """Another path in the same flowgraph, from here or from `ends`."""
        other = copy.copy(self)
        other.ends = list(ends or self.ends)
        return other

    def then(self, block: Any, *side_inputs: Port, outputs: int = 1) -> Any:
        """Feed the signal and the side inputs to a block; its first outputs carry on."""
        for number, port in enumerate([*self.ends, *side_inputs]):
            self._connect(port, (block, number))
        self.ends = [(block, number) for number in range(outputs)]
        return block

    def through(self: _Self, *blocks: Any) -> _Self:
        """A branch that passes one block after the other."""
        other = self.branch()
        for block in blocks:
            other.then(block)
        return other

    def each(self, make_block: Callable[[], Any]) -> None:
        """Pass each antenna's signal through a block of its own."""
        self.ends = [(self.branch(port).then(make_block()), 0) for port in self.ends]

    def _connect(self, source: Port, target: Port) -> None:
        block, number = source
        if self.buffer_samples and not isinstance(block, gr.hier_block2):
            item_bytes = block.output_signature().sizeof_stream_item(number)
            items = self.buffer_samples * max(1, gr.sizeof_gr_complex // item_bytes)
            block.set_min_output_buffer(
                number, min(items, max(512, _LARGEST_BUFFER_BYTES // item_bytes))
            )
        self.graph.connect(source, target)
