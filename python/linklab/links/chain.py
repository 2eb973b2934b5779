# SPDX-License-Identifier: GPL-3.0-or-later
"""Wiring blocks in a row, each with a port per antenna."""

from collections.abc import Callable
from typing import Any

from gnuradio import gr

Port = tuple[Any, int]

# Large enough that threads seldom hand over, small enough to stay in the processor's cache.
BUFFER_SAMPLES = 32_768
_LARGEST_BUFFER_BYTES = 1 << 20


class Chain:
    """A flowgraph under construction. `ends` are the ports that carry the signal so far."""

    def __init__(self, source: Any, buffer_samples: int = BUFFER_SAMPLES) -> None:
        self._buffer_samples = buffer_samples
        self.top_block = gr.top_block("link", catch_exceptions=True)
        self.ends: list[Port] = [(source, 0)]

    def then(self, block: Any, *side_inputs: Port, outputs: int = 1) -> Any:
        """Feed the signal and the side inputs to a block; its first outputs carry on."""
        for number, port in enumerate([*self.ends, *side_inputs]):
            self.connect(port, (block, number))
        self.ends = [(block, number) for number in range(outputs)]
        return block

    def each(self, make_block: Callable[[], Any]) -> None:
        """Pass each antenna's signal through a block of its own."""
        made = [(make_block(), 0) for _ in self.ends]
        for port, block in zip(self.ends, made, strict=True):
            self.connect(port, block)
        self.ends = made

    def connect(self, source: Port, target: Port) -> None:
        block, number = source
        if not isinstance(block, gr.hier_block2):
            item_bytes = block.output_signature().sizeof_stream_item(number)
            items = self._buffer_samples * max(1, gr.sizeof_gr_complex // item_bytes)
            block.set_min_output_buffer(
                number, min(items, max(512, _LARGEST_BUFFER_BYTES // item_bytes))
            )
        self.top_block.connect(source, target)
