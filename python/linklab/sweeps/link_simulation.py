# SPDX-License-Identifier: GPL-3.0-or-later
"""A built-in link as the thing that a sweep measures."""

import math
from dataclasses import dataclass, replace
from typing import Any

from ..linklab_python import error_counts
from ..links.graph import run_flowgraph
from ..links.link import Link
from ..links.stages.codes import CODES
from ..support.errors import RunError
from .simulation import Chunking, Measurement

# In units of one noise sample. The largest chunk takes about a quarter of a second, and
# starting its flowgraph a hundredth of that.
_FIRST_CHUNK_WORK, _LARGEST_CHUNK_WORK = 2**17, 2**27


@dataclass(frozen=True)
class LinkSimulation:
    link: Link

    def settings(self) -> dict[str, Any]:
        return self.link.as_stored()

    def sinks(self) -> tuple[str, ...]:
        return ("",)

    def chunking(self) -> Chunking:
        link, framing = self.link, self.link.framing
        bits_per_symbol = link.bits_per_use / link.streams
        bits_per_work = bits_per_symbol / self._work_per_symbol()
        # Weights are uneven, so a short run can miss the large ones and look precise.
        first_work = _FIRST_CHUNK_WORK * (128 if link.importance else 1)
        fades = math.ceil(framing.group_symbols / framing.fade_symbols)
        trial_bits = max(fades * framing.fade_symbols, framing.group_symbols) * bits_per_symbol
        step_bits = CODES[link.code].step_bits(link)
        step_bits *= math.ceil(round(trial_bits / step_bits, 6))
        if framing.run_per_group:
            return Chunking(step_bits, step_bits, step_bits)
        return Chunking(
            first_bits=math.ceil(first_work * bits_per_work),
            largest_bits=math.ceil(_LARGEST_CHUNK_WORK * bits_per_work),
            step_bits=step_bits,
        )

    def _work_per_symbol(self) -> float:
        """A rough cost. Counts and saved runs depend on it, so it is never measured or retuned."""
        link, framing = self.link, self.link.framing
        per_item = math.prod(stage.cost_factor(link) for stage in link.stages)
        per_item *= 16 if link.importance else 1
        per_symbol = sum(stage.cost_per_symbol(link) for stage in link.stages)
        return per_item * framing.fade_items / framing.fade_symbols + per_symbol

    def run(self, ebn0_db: float, seed: int, bits: int) -> Measurement:
        link, framing = self.link, self.link.framing
        bits += -bits % CODES[link.code].step_bits(link)
        sink, channel_sink = run_flowgraph(link, ebn0_db, seed, bits)
        counts = sink.counts()
        if counts.bits != bits:
            raise RunError(f"the flowgraph ended after {counts.bits} of {bits} bits")
        counted = 1 if link.codec else link.counted_streams
        streams = [sink.stream_counts(index) for index in range(counted) if counted > 1]
        share = max(stage.burst_share(link, framing, ebn0_db) for stage in link.stages)
        for each in (counts, *streams):
            each.burst_bits = max(1, min(share, 1) * each.burst_bits)
        warnings = (text for stage in link.stages for text in stage.warnings(link, framing))
        measurement = Measurement((counts,), tuple(streams), tuple(warnings))
        if not link.codec:
            return measurement
        before = error_counts()
        before.bits, before.bit_errors = channel_sink.bits(), channel_sink.errors()
        return replace(
            measurement, codeword_counts=(sink.codeword_counts(),), channel_counts=(before,)
        )
