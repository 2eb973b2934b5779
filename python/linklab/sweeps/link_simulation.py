# SPDX-License-Identifier: GPL-3.0-or-later
"""A built-in link as the thing that a sweep measures."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from ..links.bursts import burst_share
from ..links.framing import framing_of
from ..links.graph import build_flowgraph
from ..links.link import Link
from ..links.multicarrier import prefix_warnings
from ..support.errors import RunError
from .simulation import Chunking, Measurement

# In units of one noise sample. The largest chunk takes about a quarter of a second, and
# starting its flowgraph a hundredth of that.
_FIRST_CHUNK_WORK, _LARGEST_CHUNK_WORK = 2**17, 2**27


@dataclass(frozen=True)
class LinkSimulation:
    link: Link

    def settings(self) -> dict[str, Any]:
        settings = asdict(self.link)
        settings["branch_gains"] = self.link.branch_gains and list(self.link.branch_gains)
        return settings

    def sinks(self) -> tuple[str, ...]:
        return ("",)

    def chunking(self) -> Chunking:
        link, framing = self.link, framing_of(self.link)
        bits_per_symbol = link.modulation.bits_per_symbol
        bits_per_work = bits_per_symbol / self._work_per_symbol()
        # Weights are uneven, so a short run can miss the large ones and look precise.
        first_work = _FIRST_CHUNK_WORK * (128 if link.importance else 1)
        fades = math.ceil(framing.group_symbols / framing.fade_symbols)
        return Chunking(
            first_bits=math.ceil(first_work * bits_per_work),
            largest_bits=math.ceil(_LARGEST_CHUNK_WORK * bits_per_work),
            step_bits=max(fades * framing.fade_symbols, framing.group_symbols) * bits_per_symbol,
        )

    def _work_per_symbol(self) -> float:
        """A rough cost. Counts and saved runs depend on it, so it is never measured or retuned."""
        link, framing = self.link, framing_of(self.link)
        per_item: float = link.rx * link.tx * (2 if link.channel == "rayleigh" else 1)
        per_item *= 1 + (link.span or 0) / 12 + (link.taps or 0) / 8
        if link.waveform != "single":
            per_item *= 4
        if link.importance:
            per_item *= 16
        work = per_item * framing.fade_items / framing.fade_symbols
        if link.scheme == "ml":
            work += len(link.modulation.points) ** link.tx * link.rx / link.tx / 4
        elif link.scheme in ("svd", "svd-repeat", "beamform"):
            work += (link.tx * link.rx) ** 1.5 / link.streams
        return work

    def run(self, ebn0_db: float, seed: int, bits: int) -> Measurement:
        link = self.link
        symbols = math.ceil(bits / link.modulation.bits_per_symbol)
        top_block, sink = build_flowgraph(link, ebn0_db, seed, symbols)
        top_block.start()
        top_block.wait()
        counts = sink.counts()
        if counts.symbols != symbols:
            raise RunError(f"the flowgraph ended after {counts.symbols} of {symbols} symbols")
        per_stream = link.scheme == "svd" and link.streams > 1
        streams = [sink.stream_counts(index) for index in range(link.streams * per_stream)]
        for each in (counts, *streams):
            each.burst_bits = max(1, burst_share(link, ebn0_db) * each.burst_bits)
        return Measurement((counts,), tuple(streams), self._warnings())

    def _warnings(self) -> tuple[str, ...]:
        if self.link.waveform == "single":
            return ()
        return tuple(prefix_warnings(self.link))
