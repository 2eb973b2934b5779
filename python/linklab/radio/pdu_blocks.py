# SPDX-License-Identifier: GPL-3.0-or-later
"""PDUs to the labels of frames and back, with one checked piece in each frame."""

import itertools
import warnings
from collections import deque
from collections.abc import Iterator

import numpy as np
import pmt
from gnuradio import gr

from . import pieces

PORT = "pdus"


class pdu_source(gr.sync_block):
    """It never waits, since a radio must be fed: without a PDU, a frame's labels are all 0."""

    def __init__(self, frame_labels: int, bits_per_label: int) -> None:
        super().__init__("pdu_source", in_sig=None, out_sig=[np.uint8])
        self._frame_labels, self._bits = frame_labels, bits_per_label
        self.piece_bytes = frame_labels * bits_per_label // 8
        self.repeated: bytes | None = None  # sent over and over, whenever no PDU waits
        self._waiting: deque[bytes] = deque()
        self._waiting_bytes = 0
        self._pieces = self._all_pieces()
        self._labels: np.ndarray = np.empty(0, np.uint8)
        self.message_port_register_in(pmt.intern(PORT))
        self.set_msg_handler(pmt.intern(PORT), self._take)

    def start(self) -> bool:
        self._labels = np.empty(0, np.uint8)  # a new run begins with a new frame
        return True

    def work(self, _inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        if not len(self._labels):
            piece = np.frombuffer(next(self._pieces), np.uint8)
            bits = np.unpackbits(piece, count=self._frame_labels * self._bits)
            self._labels = np.packbits(bits.reshape(-1, self._bits), axis=1)[:, 0] >> 8 - self._bits
        count = min(len(self._labels), len(outputs[0]))
        outputs[0][:count], self._labels = self._labels[:count], self._labels[count:]
        return count

    def _take(self, message: pmt.pmt_base) -> None:
        if not (pmt.is_pair(message) and pmt.is_u8vector(pmt.cdr(message))):
            warnings.warn("a message that is no PDU of bytes was dropped", stacklevel=1)
        elif self._waiting_bytes + pmt.length(pmt.cdr(message)) > pieces.MAX_BYTES:
            limit = f"{pieces.MAX_BYTES >> 20} MiB"
            warnings.warn(f"a PDU was dropped, since at most {limit} can wait", stacklevel=1)
        else:
            self._waiting.append(bytes(pmt.u8vector_elements(pmt.cdr(message))))
            self._waiting_bytes += len(self._waiting[-1])

    def _all_pieces(self) -> Iterator[bytes]:
        for serial in itertools.count(1):
            if self._waiting:
                self._waiting_bytes -= len(self._waiting[0])
                yield from pieces.cut(self._waiting.popleft(), self.piece_bytes, serial)
            elif self.repeated is not None:
                yield from pieces.cut(self.repeated, self.piece_bytes)
            else:
                yield bytes(self.piece_bytes)


class pdu_sink(gr.basic_block):
    """Output: the share of pieces that were bad so far, once a frame."""

    def __init__(self, frame_labels: int, bits_per_label: int) -> None:
        super().__init__("pdu_sink", in_sig=[np.uint8], out_sig=[np.float32])
        self._frame, self._bits = np.empty(frame_labels, np.uint8), bits_per_label
        self._filled = 0
        self.assembler = pieces.Assembler()
        self.first_content: bytes | None = None
        self.message_port_register_out(pmt.intern(PORT))
        self.set_tag_propagation_policy(gr.TPP_DONT)

    def start(self) -> bool:
        self._filled = 0
        return True

    def forecast(self, _outputs: int, _inputs: int) -> list[int]:
        return [1]

    def general_work(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        count = min(len(inputs[0]), len(self._frame) - self._filled)
        self._frame[self._filled : self._filled + count] = inputs[0][:count]
        self.consume(0, count)
        self._filled = (self._filled + count) % len(self._frame)
        if self._filled or not count:
            return 0
        bits = np.unpackbits(self._frame[:, None], axis=1)[:, 8 - self._bits :]
        content = self.assembler.add(np.packbits(bits)[: bits.size // 8].tobytes())
        if content is not None:
            self._deliver(content)
        seen = self.assembler.transfer
        outputs[0][0] = seen.bad_pieces / max(1, seen.bad_pieces + seen.good_pieces)
        return 1

    def _deliver(self, content: bytes) -> None:
        if self.first_content is None:
            self.first_content = content
        if not pmt.is_null(self.message_subscribers(pmt.intern(PORT))):
            vector = pmt.init_u8vector(len(content), list(content))
            self.message_port_pub(pmt.intern(PORT), pmt.cons(pmt.make_dict(), vector))
