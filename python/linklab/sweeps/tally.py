# SPDX-License-Identifier: GPL-3.0-or-later
"""One point's progress towards its stopping rule.

The sizes and seeds of a point's chunks are fixed beforehand, and they are added up in their
order, whenever they arrive. So the counts do not depend on the workers, nor on interruptions.
"""

import math
from dataclasses import dataclass

from ..linklab_python import error_counts
from .chunks import Chunk, Outcome, digest, identity
from .simulation import CODED_COUNTS, Simulation, counts_from_dict


@dataclass(frozen=True)
class StoppingRule:
    min_errors: int  # independent ones; 0 for no such limit
    max_bits: int


def _telling_errors(counts: error_counts) -> float:
    """The independent errors, or fewer while one more bad group would still move the BER."""
    by_bursts = math.inf if counts.weighted else (counts.bit_errors / counts.burst_bits) ** 2
    return min(counts.independent_errors(), by_bursts)


class Tally:
    def __init__(
        self, simulation: Simulation, ebn0_db: float, seed: int, rule: StoppingRule
    ) -> None:
        self.simulation, self.ebn0_db, self._rule = simulation, ebn0_db, rule
        self.point = digest(seed, identity(simulation.settings()), ebn0_db)
        self._chunking = simulation.chunking()
        self.counts = [error_counts() for _ in simulation.sinks()]
        self.stream_counts: list[error_counts] = []
        self.coded_counts = [{name: error_counts() for name in CODED_COUNTS} for _ in self.counts]
        self.seconds = 0.0
        self.warnings: dict[str, None] = {}
        self._counting = set(range(len(self.counts)))
        self._issued = self._issued_bits = self._added = self._added_bits = 0
        self._early: dict[int, tuple[int, Outcome]] = {}

    @property
    def complete(self) -> bool:
        return not self._counting

    @property
    def chunks_ahead(self) -> int:
        """Those handed out and not yet added."""
        return self._issued - self._added

    @property
    def has_more_chunks(self) -> bool:
        return not self.complete and self._issued_bits < self._rule.max_bits

    @property
    def share_done(self) -> float:
        errors = min((_telling_errors(self.counts[sink]) for sink in self._counting), default=0)
        by_errors = errors / self._rule.min_errors if self._rule.min_errors else 0
        return 1 if self.complete else max(self._added_bits / self._rule.max_bits, by_errors)

    def next_chunk(self) -> Chunk:
        sizes = self._chunking
        bits = min(sizes.first_bits << min(self._issued, 64), sizes.largest_bits)
        bits = min(bits + -bits % sizes.step_bits, self._rule.max_bits - self._issued_bits)
        self._issued += 1
        self._issued_bits += bits
        return Chunk(self.simulation, self.ebn0_db, self.point, self._issued - 1, bits)

    def receive(self, chunk: Chunk, outcome: Outcome) -> None:
        self._early[chunk.index] = (chunk.bits, outcome)
        while self._added in self._early and not self.complete:
            self._add(*self._early.pop(self._added))

    def _add(self, bits: int, outcome: Outcome) -> None:
        self._added += 1
        self._added_bits += bits
        self.seconds += outcome["seconds"]
        self.warnings.update(dict.fromkeys(outcome["warnings"]))
        if 0 in self._counting:
            streams = [counts_from_dict(counts) for counts in outcome["stream_counts"]]
            earlier = self.stream_counts or [error_counts() for _ in streams]
            self.stream_counts = [old + new for old, new in zip(earlier, streams, strict=True)]
        for sink in list(self._counting):
            self.counts[sink] += counts_from_dict(outcome["counts"][sink])
            for name in outcome.keys() & CODED_COUNTS:
                self.coded_counts[sink][name] += counts_from_dict(outcome[name][sink])
            if self._is_enough(self.counts[sink]):
                self._counting.remove(sink)

    def _is_enough(self, counts: error_counts) -> bool:
        may_stop = self._added >= self._chunking.fewest_chunks
        return (
            self._added_bits + counts.lost_bits >= self._rule.max_bits
            or (may_stop and 0 < self._rule.min_errors <= _telling_errors(counts))
            or counts.bits == 0  # the sink found no alignment
        )
