# SPDX-License-Identifier: GPL-3.0-or-later
"""The finished chunks of a result folder, one to a line.

A line counts only if it is whole and matches its checksum, so a write that was cut short is as
if it had never begun.
"""

import json
import os
import time
import zlib
from collections.abc import Container, Iterator
from pathlib import Path

from ..support.errors import RunError
from .chunks import Chunk, Outcome

_SYNC_S = 1  # what a power cut may cost; a killed process loses nothing


def _checksum(text: bytes) -> bytes:
    return b"%08x" % zlib.crc32(text)


class Journal:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._saved: dict[str, bytes] = {}
        self._synced_at = time.monotonic()
        self.recalled = 0
        line = b"\n"
        self._file = path.open("a+b", buffering=0)
        with path.open("rb") as lines:
            for line in lines:
                checksum, _, entry = line.strip().partition(b" ")
                if checksum == _checksum(entry):
                    key, _, outcome = entry.partition(b" ")
                    self._saved[key.decode(errors="replace")] = outcome
        self._line_start = b"" if line.endswith(b"\n") else b"\n"

    def recall(self, chunk: Chunk) -> Outcome | None:
        outcome = json.loads(self._saved.pop(chunk.key, b"null"))
        self.recalled += outcome is not None
        return outcome

    def saved(self, points: Container[str]) -> Iterator[tuple[str, int, int, Outcome]]:
        """The point, index, bits and outcome of each chunk of these points."""
        for key, text in self._saved.items():
            point, *numbers = key.split("/")
            if point in points and (outcome := json.loads(text)):
                yield point, int(numbers[0]), int(numbers[1]), outcome

    def replace(self, chunk: Chunk, outcome: Outcome | None) -> None:
        """The later line counts, and None withdraws a chunk."""
        self.remember(chunk, outcome)
        self._saved[chunk.key] = json.dumps(outcome).encode()

    def remember(self, chunk: Chunk, outcome: Outcome | None) -> None:
        entry = f"{chunk.key} {json.dumps(outcome, separators=(',', ':'))}".encode()
        unwritten = b"%s%s %s\n" % (self._line_start, _checksum(entry), entry)
        try:
            while unwritten:
                unwritten = unwritten[self._file.write(unwritten) :]
            if time.monotonic() > self._synced_at + _SYNC_S:
                os.fsync(self._file.fileno())
                self._synced_at = time.monotonic()
        except OSError as error:
            raise RunError(
                f"cannot write {self._path}: {error.strerror}; "
                "once that is mended, the same command goes on from here"
            ) from None
        self._line_start = b""

    def close(self) -> None:
        self._file.close()
