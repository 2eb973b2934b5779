# SPDX-License-Identifier: GPL-3.0-or-later
"""How fast and for how long samples flow."""

from typing import Any

from gnuradio import blocks, gr

from ..linklab_python import stream_tail
from .interface import Endpoint


def throttle(sample_rate_hz: float, width: int = 1) -> Any:
    """The stock throttle, in steps of 20 ms: by itself it sleeps for a whole buffer."""
    block = blocks.throttle(gr.sizeof_gr_complex * width, sample_rate_hz)
    block.set_max_noutput_items(max(1, round(sample_rate_hz / 50)))
    return block


def source_port(
    top: Any,
    source: Endpoint,
    channel: int = 0,
    duration_s: float | None = None,
    real_time: bool = False,
) -> tuple[Any, int]:
    """A channel's port, ending after `duration_s` of samples; `real_time` slows a file down."""
    stages = []
    if duration_s is not None:
        samples = max(1, round(duration_s * source.sample_rate_hz))
        stages.append(blocks.head(gr.sizeof_gr_complex, samples))
    if real_time and not source.live:
        stages.append(throttle(source.sample_rate_hz))
    port = (source.block, channel)
    for stage in stages:
        top.connect(port, stage)
        port = (stage, 0)
    return port


def sink_block(top: Any, sink: Endpoint, channels: int) -> Any:
    """The block to send to, which does not end before a radio has sent the last sample."""
    if sink.tail_samples is None:
        return sink.block
    tail = stream_tail(channels, sink.sample_rate_hz, sink.tail_samples)
    for channel in range(channels):
        top.connect((tail, channel), (sink.block, channel))
    return tail
