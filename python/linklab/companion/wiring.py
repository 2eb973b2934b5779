# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts a Companion flowgraph down to the blocks that a measurement needs."""

import re
from collections.abc import Iterable
from typing import Any

from .grc_adapter import Canvas

_VIRTUAL = ("virtual_sink", "virtual_source")
_NOT_SETTINGS = ("id", "alias", "comment", "label", "restart_on", "_source_code", "source_code")


def names_in(block: Any) -> set[str]:
    """The words in the block's settings, among them the IDs that it refers to."""
    values = (param.value for key, param in block.params.items() if key not in _NOT_SETTINGS)
    return set(re.findall(r"\w+", " ".join(values)))


def _is_only_wire(block: Any) -> bool:
    # A Head ends a run by hand. A sweep has its own stopping rule.
    ends_run = block.key == "blocks_head" and block.params["num_items"].get_evaluated()
    return bool(block.get_bypassed() or block.key == "blocks_throttle" or ends_run)


class Wiring:
    """Connections from port to port, without buses, virtual or bypassed blocks and throttles."""

    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        drawn: list[tuple[Any, Any]] = []
        for source, sink in canvas.connections():
            if source.dtype == "bus":
                sources = (source.parent.sources[index] for index in source.bus_structure)
                sinks = (sink.parent.sinks[index] for index in sink.bus_structure)
                drawn += zip(sources, sinks, strict=False)
            else:
                drawn.append((source, sink))
        self.blocks = [
            block
            for block in canvas.blocks()
            if not (block.key in _VIRTUAL or _is_only_wire(block))
        ]
        drawn.sort(key=lambda wire: [(port.parent.name, port.key) for port in wire])
        self.wires = [
            (origin, sink)
            for source, sink in drawn
            if sink.parent in self.blocks
            for origin in self._origins(source, drawn, ())
        ]

    def _origins(self, port: Any, drawn: list[tuple[Any, Any]], seen: tuple[Any, ...]) -> list[Any]:
        block = port.parent
        if block in self.blocks:
            return [port]
        if block.key == "virtual_source":
            inputs = [
                other.sinks[0]
                for other in self._canvas.blocks()
                if other.key == "virtual_sink"
                and other.params["stream_id"].value == block.params["stream_id"].value
            ]
        else:
            inputs = block.sinks[:1]
        return [
            origin
            for source, sink in drawn
            if sink in inputs and source not in seen
            for origin in self._origins(source, drawn, (*seen, port))
        ]

    def remove(self, block: Any) -> None:
        """Take a block out. The outputs that fed it will be ended in null sinks."""
        self.blocks.remove(block)
        self.wires = [(source, sink) for source, sink in self.wires if source.parent is not block]

    def insert_before(self, port: Any, block: Any) -> None:
        self.blocks.append(block)
        self.wires = [
            (source, block.sinks[0] if sink is port else sink) for source, sink in self.wires
        ]
        self.wires.append((block.sources[0], port))

    def needed_by(self, ends: Iterable[Any]) -> list[Any]:
        """These blocks, then all that feed them and the variables that they use, nearest first."""
        found = list(dict.fromkeys(ends))
        for block in found:
            names = names_in(block)
            feeders = [source.parent for source, sink in self.wires if sink.parent is block]
            named = [
                other
                for other in self.blocks
                if other.name in names and (block.is_snippet or not any(other.ports()))
            ]
            found += [other for other in dict.fromkeys(feeders + named) if other not in found]
        return found

    def open_inputs(self, block: Any) -> list[Any]:
        fed = [sink for _, sink in self.wires]
        return [
            port
            for port in block.active_sinks
            if port.domain == "stream" and port.dtype != "bus" and not port.optional
            if port not in fed
        ]

    def keep_only(self, blocks: list[Any]) -> list[tuple[Any, Any]]:
        """Make the canvas hold these blocks, ready to be generated, and return its wires."""
        kept = list(blocks)
        wires = [(source, sink) for source, sink in self.wires if sink.parent in kept]
        for number, port in enumerate(self._loose_outputs(kept, [port for port, _ in wires])):
            name = f"linklab_unused_{number}"
            sink = self._canvas.new_block(
                "blocks_null_sink", name, type="byte", vlen=port.item_size
            )
            kept.append(sink)
            wires.append((port, sink.sinks[0]))
        self._canvas.replace(kept, wires)
        return wires

    def _loose_outputs(self, blocks: list[Any], used: list[Any]) -> list[Any]:
        """Outputs that have lost their readers, and that GNU Radio needs connected."""
        drawn = [source for source, _ in self.wires]
        loose = []
        for block in sorted(blocks, key=lambda block: block.name):
            needed = False
            for port in reversed(block.sources):
                if port.domain != "stream" or port.dtype == "bus":
                    continue
                # Only outputs after the last one in use can be left open.
                required = port in drawn or not port.hidden
                needed |= port in used or (required and not port.optional)
                needed |= block.key == "pad_source"
                if needed and required and port not in used:
                    loose.append(port)
        return loose
