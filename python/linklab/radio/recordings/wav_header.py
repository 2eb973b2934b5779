# SPDX-License-Identifier: GPL-3.0-or-later
"""Compares a WAV header with its file. libsndfile passes over a difference in silence."""

import io
import re
import struct
from pathlib import Path
from typing import Any, NamedTuple

_UNKNOWN_SIZE = 0x7FFF0000  # or more: what recorders state when they write to a pipe


class DataChunk(NamedTuple):
    start: int
    cut_off: bool  # the file ends before the chunk does, or inside a sample
    unfinished: bool  # the samples go on after the chunk


def data_chunk(path: Path) -> DataChunk | None:
    """None for other formats, and where there is none."""
    file_bytes = path.stat().st_size
    row_bytes, long_size = 1, None
    with path.open("rb") as file:
        if file.read(12)[:4] not in (b"RIFF", b"RF64"):
            return None
        while len(header := file.read(8)) == 8:
            name, size = struct.unpack("<4sI", header)
            start, body = file.tell(), file.read(16)
            if name == b"fmt ":
                row_bytes = int.from_bytes(body[12:14], "little") or 1
            elif name == b"ds64":
                long_size = int.from_bytes(body[8:], "little")
            elif name == b"data":
                if long_size is None and size >= _UNKNOWN_SIZE:
                    size = min(size, file_bytes - start)
                size = long_size or size
                end = file.seek(start + size + size % 2)
                return DataChunk(
                    start,
                    cut_off=start + size > file_bytes or size % row_bytes != 0,
                    unfinished=_looks_like_samples(file.read(8), file_bytes - end),
                )
            file.seek(start + size + size % 2)
    return None


def _looks_like_samples(head: bytes, size_bytes: int) -> bool:
    if len(head) < 8 or head.startswith((b"ID3", b"TAG")):
        return False
    name, size = struct.unpack("<4sI", head)
    return not (re.fullmatch(rb"[\w ]{4}", name) and size <= size_bytes)


def open_whole(path: Path, data: DataChunk | None) -> io.FileIO:
    """An unfinished header is shown with an unknown size, so that all samples are read."""
    size_field = range(data.start - 4, data.start) if data and data.unfinished else ()

    class Mended(io.FileIO):
        def readinto(self, buffer: Any) -> int:
            start, count = self.tell(), super().readinto(buffer) or 0
            for position in size_field:
                if start <= position < start + count:
                    memoryview(buffer)[position - start] = 0xFF
            return count

    return Mended(path)
