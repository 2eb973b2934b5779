# SPDX-License-Identifier: GPL-3.0-or-later
"""A flowgraph that is run again, or locked and unlocked, starts with empty buffers."""

import itertools
import time

import numpy as np
import pytest
from block_harness import TIMEOUT_S, assert_mean, contents, finish, sink_of
from gnuradio import blocks, gr, linklab

QAM = linklab.constellation("16qam")
LAYOUT = linklab.ofdm_layout(16, 11, 4, 3)

# Links without noise, from symbols to symbols.
LINKS = {
    "pulses": lambda: [linklab.pulse_shaper(3, 0.5, 12), linklab.matched_filter(3, 0.5, 12)],
    "bursts": lambda: [linklab.pulse_shaper(3, 0.5, 12, 7), linklab.matched_filter(3, 0.5, 12, 7)],
    "diversity": lambda: [linklab.rayleigh_channel(1, 2, 7, seed=1), linklab.combiner(2, "mrc", 7)],
    "pilots": lambda: [
        linklab.alamouti_encoder(),
        linklab.pilot_inserter(2, 3, 6),
        linklab.rayleigh_channel(2, 2, 9, seed=1),
        linklab.pilot_estimator(2, 2, 3, 6, "ls"),
        linklab.alamouti_decoder(2, 6),
    ],
    "precoding": lambda: [
        linklab.svd_precoder(2, 2, "beamform", 7),
        linklab.rayleigh_channel(2, 2, 7, seed=3),
        linklab.svd_receiver(2, 2, "beamform", 7),
    ],
    "ofdm": lambda: [
        linklab.ofdm_transmitter(LAYOUT),
        linklab.multipath_channel([1, 1, 1], LAYOUT.frame_samples(), seed=1),
        linklab.ofdm_receiver(LAYOUT, QAM, False, "zf", state_taps=3),
    ],
}


def link_graph(name, sink, symbols=-1):
    """The sink has a source of its own, which a stop leaves at another place."""
    graph = gr.top_block()
    chain = [linklab.data_source(4, 1, symbols), linklab.mapper(QAM), *LINKS[name]()]
    chain.append(linklab.slicer(QAM))
    for before, after in itertools.pairwise(chain):
        for port in range(after.input_signature().min_streams()):
            if port < before.output_signature().max_streams():
                graph.connect((before, port), (after, port))
            else:
                graph.connect(linklab.rayleigh_state_source(2, 2, 3), (after, port))
    graph.connect(linklab.data_source(4, 1), sink)
    graph.connect(chain[-1], (sink, 1))
    return graph


@pytest.mark.parametrize("name", LINKS)
@pytest.mark.parametrize("max_delay", [-1, 3])
@pytest.mark.parametrize("ended_by", ["source", "sink"])
def test_a_link_stays_clean_when_it_is_run_again(name, max_delay, ended_by):
    by_sink = ended_by == "sink"
    sink = linklab.ber_sink(QAM, 0, 4 * 2990 * by_sink, max_delay=max_delay, skip_symbols=10)
    graph = link_graph(name, sink, -1 if by_sink else 3000)
    for _ in range(3):
        sink.reset()
        finish(graph)
        assert (sink.counts().symbols, sink.ber(), sink.delay_symbols()) == (2990, 0, 0)


@pytest.mark.parametrize("name", LINKS)
def test_a_link_stays_clean_across_lock_and_unlock(name):
    sink = linklab.ber_sink(QAM)
    graph = link_graph(name, sink)
    graph.start()
    try:
        for _ in range(3):
            graph.lock()
            graph.unlock()
            wanted, deadline = sink.counts().symbols + 50_000, time.monotonic() + TIMEOUT_S
            while sink.counts().symbols < wanted:
                assert time.monotonic() < deadline
                time.sleep(0.002)
    finally:
        graph.stop()
        graph.wait()
    assert sink.ber() == 0


def test_each_run_has_new_data_and_new_fades():
    graph, labels, fades = gr.top_block(), sink_of(1), sink_of(8)
    source, channel = linklab.data_source(8, 1, 1000), linklab.rayleigh_channel(seed=1)
    graph.connect(source, labels)
    graph.connect(source, linklab.mapper(QAM), channel, blocks.null_sink(8))
    graph.connect((channel, 1), fades)
    for _ in range(3):
        finish(graph)
    first, *later = contents(labels).reshape(3, 1000)
    assert_mean(np.transpose([first == later[0], first == later[1], later[0] == later[1]]), 1 / 256)
    assert len(np.unique(contents(fades))) == 3000


def test_the_importance_channel_begins_each_run_with_a_fade():
    graph, state = gr.top_block(), sink_of(8)
    channel = linklab.importance_channel(QAM, 10, True, "mrc", 1, 7, seed=1)
    graph.connect(linklab.data_source(4, 1, 8), linklab.mapper(QAM), channel, blocks.null_sink(8))
    graph.connect((channel, 1), state)
    graph.connect((channel, 2), blocks.null_sink(8))
    for _ in range(3):
        finish(graph)
    assert len(contents(state)) == 6
