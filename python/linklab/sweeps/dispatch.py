# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps the workers busy until every point has met its stopping rule."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Protocol

from .chunks import Chunk, Outcome, raise_failure
from .tally import Tally

_TICK_S = 0.2
_MOST_AHEAD_PER_WORKER = 8


class Workers(Protocol):
    def free_places(self) -> int: ...

    def submit(self, chunk: Chunk) -> None: ...

    def collect(self, timeout_s: float) -> list[tuple[Chunk, Outcome]]:
        """The chunks that have ended, waiting at most so long for the first."""

    def close(self) -> None:
        """Drops the chunks that are under way. It may be called twice."""


class Memory(Protocol):
    def recall(self, chunk: Chunk) -> Outcome | None: ...

    def remember(self, chunk: Chunk, outcome: Outcome) -> None: ...


class Dispatcher:
    def __init__(self, tallies: Sequence[Tally], memory: Memory | None) -> None:
        self._memory = memory
        self._waiting: deque[tuple[Tally, Chunk]] = deque()  # chunks that are surely needed
        self._running: dict[str, Tally] = {}
        for tally in tallies:
            self._queue_next(tally)

    @property
    def finished(self) -> bool:
        return not self._waiting and all(tally.complete for tally in self._running.values())

    def run(self, workers: Workers, on_tick: Callable[[], None]) -> None:
        while not self.finished:
            for _ in range(workers.free_places()):
                if not self._submit_one(workers):
                    break
            on_tick()
            for chunk, outcome in workers.collect(_TICK_S):
                self._receive(chunk, outcome)

    def _receive(self, chunk: Chunk, outcome: Outcome) -> None:
        tally = self._running.pop(chunk.key)
        if tally.complete:
            return
        raise_failure(outcome)
        if self._memory:
            self._memory.remember(chunk, outcome)
        tally.receive(chunk, outcome)
        if tally.chunks_ahead == 0:
            self._queue_next(tally)

    def _queue_next(self, tally: Tally) -> None:
        if chunk := self._next_unknown(tally):
            self._waiting.append((tally, chunk))

    def _next_unknown(self, tally: Tally) -> Chunk | None:
        while tally.has_more_chunks:
            chunk = tally.next_chunk()
            outcome = self._memory.recall(chunk) if self._memory else None
            if outcome is None:
                return chunk
            tally.receive(chunk, outcome)
        return None

    def _submit_one(self, workers: Workers) -> bool:
        if not self._waiting:
            self._run_ahead()
        if not self._waiting:
            return False
        tally, chunk = self._waiting.popleft()
        self._running[chunk.key] = tally
        workers.submit(chunk)
        return True

    def _run_ahead(self) -> None:
        """Gives a spare worker a chunk that its point may turn out not to need."""
        most_ahead = _MOST_AHEAD_PER_WORKER * len(self._running)
        for tally in sorted(set(self._running.values()), key=lambda each: each.chunks_ahead):
            if not self._waiting and tally.chunks_ahead < most_ahead:
                self._queue_next(tally)
