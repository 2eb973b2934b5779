# SPDX-License-Identifier: GPL-3.0-or-later
"""Moves arrays through sources and sinks."""

import numpy as np
from gnuradio import blocks, gr
from gnuradio.linklab.radio.endpoints import RadioSettings, open_sink, open_source
from gnuradio.linklab.radio.pacing import source_port
from gnuradio.linklab.radio.running import run

PATIENCE_S = 60


def receive(address, channels=1, duration_s=None, **settings):
    """The samples as (channels, samples), and the closed source."""
    with open_source(str(address), RadioSettings(**settings), channels) as source:
        top = gr.top_block()
        sinks = [blocks.vector_sink_c() for _ in range(channels)]
        for channel, sink in enumerate(sinks):
            top.connect(source_port(top, source, channel, duration_s), sink)
        assert run(top, [source], duration_s=PATIENCE_S) == "finished"
    return np.array([sink.data() for sink in sinks], np.complex64), source


def send(address, samples, **settings):
    rows = np.atleast_2d(samples)
    with open_sink(str(address), RadioSettings(**settings), len(rows)) as sink:
        top = gr.top_block()
        for channel, row in enumerate(rows):
            top.connect(blocks.vector_source_c(row), (sink.block, channel))
        assert run(top, [sink], duration_s=PATIENCE_S) == "finished"


def random_samples(*shape):
    values = np.random.default_rng(1).uniform(-0.9, 0.9, (*shape, 2)).astype(np.float32)
    return values.view(np.complex64)[..., 0]
