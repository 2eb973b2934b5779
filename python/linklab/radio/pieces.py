# SPDX-License-Identifier: GPL-3.0-or-later
"""A file or PDU as checked pieces, one to a frame, and the putting together of those.

What is cut up is the SHA-256 of the content, and then the content. A piece is three
little-endian 32-bit words (the transfer's identifier, the content's size and the piece's
number), its share, zeros to fill the frame, and the CRC-32 of all that.
"""

import hashlib
import itertools
import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass

MAX_BYTES = 64 << 20
MIN_PIECE_BYTES = 64

_HEAD, _CRC = struct.Struct("<III"), struct.Struct("<I")
_DIGEST_BYTES = 32
_OPEN_TRANSFERS = 4
_GAPS_NAMED = 8


def piece_count(size: int, piece_bytes: int) -> int:
    return math.ceil((_DIGEST_BYTES + size) / _share(piece_bytes))


def cut(content: bytes, piece_bytes: int, serial: int = 0) -> Iterator[bytes]:
    """`serial` tells apart two sendings of the same content."""
    digest, share = hashlib.sha256(content).digest(), _share(piece_bytes)
    identifier, whole = (int.from_bytes(digest[:4], "little") + serial) % 2**32, digest + content
    for number in range(piece_count(len(content), piece_bytes)):
        piece = _HEAD.pack(identifier, len(content), number)
        piece += whole[number * share : (number + 1) * share].ljust(share, b"\0")
        yield piece + _CRC.pack(zlib.crc32(piece))


def _share(piece_bytes: int) -> int:
    return piece_bytes - _HEAD.size - _CRC.size


@dataclass(frozen=True)
class Transfer:
    """What has come of the pieces. The sizes are those of the latest file or PDU."""

    good_pieces: int = 0
    bad_pieces: int = 0  # their CRC failed
    completed: int = 0  # files or PDUs
    wrong_checksums: int = 0  # of files or PDUs whose every piece was good
    size: int = 0
    pieces_needed: int = 0  # 0 before the first good piece
    pieces_held: int = 0

    def __str__(self) -> str:
        if not self.pieces_needed:
            return f"no good piece, {self.bad_pieces:,} bad"
        return (
            f"{self.pieces_held:,} of {self.pieces_needed:,} pieces of {self.size:,} bytes, "
            f"{self.bad_pieces:,} bad"
        ) + f", {self.completed:,} whole" * (self.completed > 1)


class Assembler:
    """Takes pieces in any order, and any number of times."""

    def __init__(self) -> None:
        self.transfer = Transfer()
        self._shares: dict[tuple[int, int], dict[int, bytes]] = {}  # the latest transfer last
        self._finished: tuple[int, int] | None = None

    def add(self, piece: bytes) -> bytes | None:
        """The content, if this piece completes it. All zeros is a sender with nothing to send."""
        if not any(piece):
            return None
        identifier, size, number = _HEAD.unpack_from(piece)
        needed, key = piece_count(size, len(piece)), (identifier, size)
        body, crc = piece[: -_CRC.size], piece[-_CRC.size :]
        if crc != _CRC.pack(zlib.crc32(body)) or size > MAX_BYTES or number >= needed:
            self._count("bad_pieces")
            return None
        self._count("good_pieces")
        if key == self._finished:
            return None

        shares = self._shares[key] = self._shares.pop(key, {})
        shares[number] = body[_HEAD.size :]
        if len(self._shares) > _OPEN_TRANSFERS:
            del self._shares[next(iter(self._shares))]
        self._note(size=size, pieces_needed=needed, pieces_held=len(shares))
        if len(shares) < needed:
            return None

        whole = b"".join(shares[number] for number in range(needed))
        content = whole[_DIGEST_BYTES : _DIGEST_BYTES + size]
        shares.clear()
        if hashlib.sha256(content).digest() != whole[:_DIGEST_BYTES]:
            self._count("wrong_checksums")
            self._note(pieces_held=0)
            return None
        del self._shares[key]
        self._finished = key
        self._count("completed")
        return content

    def missing(self) -> str:
        """The pieces that the latest transfer lacks, from 1, as in "3, 7-9"."""
        held = list(self._shares.values())[-1] if self._shares else {}
        runs = itertools.groupby(range(self.transfer.pieces_needed), held.__contains__)
        gaps = [(first := next(run), max(run, default=first)) for has, run in runs if not has]
        names = [f"{a + 1}" if a == b else f"{a + 1}-{b + 1}" for a, b in gaps[:_GAPS_NAMED]]
        return ", ".join(names) + " and more" * (len(gaps) > _GAPS_NAMED)

    def _count(self, name: str) -> None:
        self._note(**{name: getattr(self.transfer, name) + 1})

    def _note(self, **values: int) -> None:
        # Replaced at one stroke, so that another thread can read it.
        self.transfer = Transfer(**vars(self.transfer) | values)
