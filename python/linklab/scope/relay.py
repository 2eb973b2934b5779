# SPDX-License-Identifier: GPL-3.0-or-later
"""Hands samples from one flowgraph to Python, and from there to another."""

import threading
from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np
from gnuradio import gr

_BUFFER_SAMPLES = 1 << 16  # few calls into Python
_WORK_DONE = -1


class QueueSink(gr.sync_block):
    """Holds up to `most_samples` for another thread, which iterates over `chunks`."""

    def __init__(self, most_samples: int) -> None:
        super().__init__("queue", in_sig=[np.complex64], out_sig=None)
        self._most_samples = most_samples
        self._waiting: deque[np.ndarray] = deque()
        self._held = 0
        self._closed = False
        self._changed = threading.Condition()
        self.samples = 0

    def work(self, inputs: list[np.ndarray], _outputs: list[np.ndarray]) -> int:
        with self._changed:
            # Only briefly, or the scheduler could not stop this block.
            if not self._changed.wait_for(lambda: self._held < self._most_samples, 0.05):
                return 0
            self._waiting.append(inputs[0].copy())
            self._held += len(inputs[0])
            self.samples += len(inputs[0])
            self._changed.notify_all()
        return len(inputs[0])

    def close(self) -> None:
        """Ends `chunks` once it has given all that is held."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def chunks(self) -> Iterator[np.ndarray]:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._closed)
                if not self._waiting:
                    return
                chunk = self._waiting.popleft()
                self._held -= len(chunk)
                self._changed.notify_all()
            yield chunk


class ArraySource(gr.sync_block):
    """Plays arrays one after the other."""

    def __init__(self, chunks: Iterable[np.ndarray]) -> None:
        super().__init__("arrays", in_sig=None, out_sig=[np.complex64])
        self.set_min_output_buffer(0, _BUFFER_SAMPLES)
        self._chunks = iter(chunks)
        self._pending = np.empty(0, np.complex64)

    def work(self, _inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        while not len(self._pending):
            if (chunk := next(self._chunks, None)) is None:
                return _WORK_DONE
            self._pending = chunk
        count = min(len(self._pending), len(outputs[0]))
        outputs[0][:count], self._pending = self._pending[:count], self._pending[count:]
        return count
