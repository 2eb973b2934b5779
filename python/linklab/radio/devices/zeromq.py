# SPDX-License-Identifier: GPL-3.0-or-later
"""A stand-in for the air: the sender publishes in real time, and any receiver may listen."""

import re
import time
from typing import Any

from gnuradio import blocks, gr, zeromq

from ...support.errors import InputError
from ..interface import DEFAULT_SAMPLE_RATE_HZ, Endpoint, RadioSettings
from ..pacing import throttle
from .tuning import one_line

POLL_MS = 100
JOIN_DELAY_S = 0.4  # a waiting subscriber tries again every 0.1 to 0.2 s


def open_source(name: str, arguments: str, settings: RadioSettings, channels: int) -> Endpoint:
    # Sample by sample, since gr-zeromq throws at a message that is no multiple of its vectors.
    socket = _socket(zeromq.sub_source, "--from", arguments, 1)
    ports = gr.io_signature(channels, channels, gr.sizeof_gr_complex)
    block = gr.hier_block2("zeromq_source", gr.io_signature(0, 0, 0), ports)
    split = blocks.stream_to_streams(gr.sizeof_gr_complex, channels)
    block.connect(socket, split)
    for channel in range(channels):
        block.connect((split, channel), (block, channel))
    return Endpoint(
        name,
        block,
        settings.sample_rate_hz or DEFAULT_SAMPLE_RATE_HZ,
        live=True,
        freq_hz=settings.freq_hz,
        samples_read=lambda: socket.nitems_written(0),
        waits_for_sender=True,
    )


def open_sink(name: str, arguments: str, settings: RadioSettings, channels: int) -> Endpoint:
    rate_hz = settings.sample_rate_hz or DEFAULT_SAMPLE_RATE_HZ
    socket = _socket(zeromq.pub_sink, "--to", arguments, channels)
    ports = gr.io_signature(channels, channels, gr.sizeof_gr_complex)
    block = gr.hier_block2("zeromq_sink", ports, gr.io_signature(0, 0, 0))
    join = blocks.streams_to_vector(gr.sizeof_gr_complex, channels)
    for channel in range(channels):
        block.connect((block, channel), (join, channel))
    block.connect(join, throttle(rate_hz, channels), socket)

    def let_the_network_catch_up() -> None:
        time.sleep(JOIN_DELAY_S)

    return Endpoint(
        name,
        block,
        rate_hz,
        live=True,
        freq_hz=settings.freq_hz,
        arm=let_the_network_catch_up,
        close=let_the_network_catch_up,
    )


def _full_address(flag: str, arguments: str) -> str:
    """PORT and HOST:PORT are short for tcp://HOST:PORT, on this machine by default."""
    if arguments.startswith("ipc://"):
        return arguments
    parts = re.fullmatch(r"(?:tcp://)?(?:([^/\s]*):)?(\d{1,5})", arguments)
    if not parts or not 0 < int(parts[2]) < 65536:
        raise InputError(
            f"{flag}: {arguments!r} is no ZeroMQ address; write zmq:tcp://127.0.0.1:5555, "
            "with a port from 1 to 65535"
        )
    this_machine = (None, "", "localhost", *(["*"] if flag == "--from" else []))
    return f"tcp://{'127.0.0.1' if parts[1] in this_machine else parts[1]}:{parts[2]}"


def _socket(make: Any, flag: str, arguments: str, channels: int) -> Any:
    address = _full_address(flag, arguments)
    try:
        return make(gr.sizeof_gr_complex, channels, address, POLL_MS)
    except RuntimeError as error:
        advice = "a free port of this machine" if flag == "--to" else "the sender's host and port"
        raise InputError(
            f"{flag}: cannot use {address} ({one_line(error)}); name {advice}"
        ) from None
