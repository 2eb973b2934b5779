# SPDX-License-Identifier: GPL-3.0-or-later
"""Stream tags reach every output of every block, and rates are declared."""

import inspect
import itertools

import numpy as np
import pmt
import pytest
from block_harness import contents, finish, gaussian, random_points, run, sink_of, source_of
from gnuradio import gr, linklab
from qa_streaming import CASES, LAYOUT, QPSK

FRAMES = 12


def tag(offset, key="mark"):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), pmt.from_long(offset)))


def run_tagged(chain, inputs, tags, max_items=10**8):
    """The sinks of the last block's outputs. `tags` has a list for each of the first inputs."""
    graph = gr.top_block()
    for port, values in enumerate(inputs):
        size = chain[0].input_signature().sizeof_stream_item(port)
        source = source_of(values, size, tags=tags[port] if port < len(tags) else [])
        graph.connect(source, (chain[0], port))
    for before, block in itertools.pairwise(chain):
        for port in range(block.input_signature().min_streams()):
            graph.connect((before, port), (block, port))
    signature = chain[-1].output_signature()
    sinks = [sink_of(signature.sizeof_stream_item(p)) for p in range(signature.max_streams())]
    for port, sink in enumerate(sinks):
        graph.connect((chain[-1], port), sink)
    finish(graph, max_items)
    return sinks


def offsets(sink, key="mark"):
    return [found.offset for found in sink.tags() if str(found.key) == key]


@pytest.mark.parametrize("name", CASES)
def test_a_frames_tag_is_on_that_frame_of_every_output(name):
    case = CASES[name]
    inputs = case.inputs(FRAMES * case.frame)
    antennas = [v for v in inputs if np.shape(v) == np.shape(inputs[0])]
    marks = [[tag(frame * case.frame) for frame in (0, 3, 7)]] * len(antennas)
    block = case.make()
    sinks = run_tagged([block], inputs, marks, max_items=7)
    longer = run_tagged([case.make()], case.inputs(2 * FRAMES * case.frame), [])
    for port, (sink, more) in enumerate(zip(sinks, longer, strict=True)):
        per_frame = (more.nitems_read(0) - sink.nitems_read(0)) // FRAMES
        assert offsets(sink) == [frame * per_frame for frame in (0, 3, 7)], port
        if port == 0 and not isinstance(block, gr.hier_block2):
            assert block.relative_rate() == pytest.approx(per_frame / case.frame)


@pytest.mark.parametrize("name", CASES)
def test_no_tag_is_lost_and_none_moves_with_the_cuts(name):
    case = CASES[name]
    inputs = case.inputs(FRAMES * case.frame)
    marks = [[tag(offset) for offset in range(3 * case.frame)]] * len(inputs)
    marks = marks[: sum(np.shape(v) == np.shape(inputs[0]) for v in inputs)]
    whole = run_tagged([case.make()], inputs, marks)
    for sink, cut in zip(whole, run_tagged([case.make()], inputs, marks, 3), strict=True):
        assert len(offsets(sink)) == 3 * case.frame
        assert offsets(cut) == offsets(sink)


def test_every_block_with_inputs_and_outputs_is_among_the_cases():
    no_stream_to_follow = ("_sink", "_source", "radio_transmitter")
    tested_with_their_signals = {"radio_receiver", "psk_follower", "qam_follower", "fsk_follower"}
    blocks = {
        name
        for name in linklab.__all__
        if inspect.isclass(block := getattr(linklab, name))
        and issubclass(block, (gr.gr_python.basic_block, gr.hier_block2))
        and not name.endswith(no_stream_to_follow)
    }
    covered = {name.replace(",", " ").split()[0] for name in CASES}
    assert blocks - covered - tested_with_their_signals == set()


def test_the_tags_of_each_antenna_reach_all_outputs():
    marks = [[tag(4, "first")], [tag(4, "second"), tag(4, "second")]]
    *antennas, state = run_tagged([linklab.rayleigh_channel(2, 3, 3)], gaussian(1, 2, 30), marks)
    for sink in antennas:
        assert (offsets(sink, "first"), offsets(sink, "second")) == ([4], [4, 4])
    assert offsets(state, "first") == [2]  # the fade under way has been sent


THERE_AND_BACK = {
    "pilots": lambda: [linklab.pilot_inserter(1, 3, 5), linklab.pilot_estimator(1, 1, 3, 5)],
    "differential": lambda: [linklab.differential_encoder(5), linklab.differential_decoder(5)],
    "pulses": lambda: [linklab.pulse_shaper(3, 0.3, 4), linklab.matched_filter(3, 0.3, 4)],
    "bursts": lambda: [linklab.pulse_shaper(3, 0.3, 4, 5), linklab.matched_filter(3, 0.3, 4, 5)],
    "alamouti": lambda: [
        linklab.alamouti_encoder(),
        linklab.rayleigh_channel(2, 3, 4),
        linklab.alamouti_decoder(3, 4),
    ],
}


@pytest.mark.parametrize("name", THERE_AND_BACK)
def test_a_tag_comes_back_on_its_symbol(name):
    sink = run_tagged(THERE_AND_BACK[name](), [gaussian(1, 60)], [list(map(tag, range(60)))], 7)[0]
    assert [(t.offset, pmt.to_long(t.value)) for t in sink.tags()] == [(i, i) for i in range(60)]


def test_a_tag_stays_on_its_symbol_between_pilots():
    symbols, marked = gaussian(1, 20), [1, 4, 7, 19]
    (sink,) = run_tagged([linklab.pilot_inserter(1, 3, 5)], [symbols], [list(map(tag, marked))])
    assert np.array_equal(contents(sink)[offsets(sink)], symbols[marked])


def test_the_follower_puts_a_tag_on_the_symbol_at_its_sample():
    symbols, marked = random_points(1, 6000, linklab.constellation("bpsk")), [1000, 2501, 4777]
    pulses = run(linklab.pulse_shaper(4, 0.35, 12), symbols)
    samples = np.concatenate([np.zeros(9001), pulses]) + 0.01 * gaussian(2, len(pulses) + 9001)
    tags = [tag(5, "early"), *(tag(9001 + 4 * (index + 6)) for index in marked)]
    (sink,) = run_tagged([linklab.psk_follower(2)], [samples], [tags])
    assert offsets(sink, "early") == [0]
    for found, index in zip(offsets(sink), marked, strict=True):
        assert abs(np.vdot(contents(sink)[found:][:100], symbols[index:][:100])) > 90


def test_ofdm_brings_a_tag_back_to_the_start_of_its_row():
    link = [linklab.ofdm_transmitter(LAYOUT), linklab.ofdm_receiver(LAYOUT, QPSK, equalizer="zf")]
    (sink,) = run_tagged(link, [gaussian(1, 24)], [list(map(tag, range(24)))])
    assert offsets(sink) == [offset // 3 * 3 for offset in range(24)]
