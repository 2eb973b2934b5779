# SPDX-License-Identifier: GPL-3.0-or-later
"""The coding blocks against the classes of linklab.codes, alone and inside gr-fec's blocks."""

import time

import numpy as np
import pmt
import pytest
from block_harness import TIMEOUT_S, finish, random_labels, run, source_of
from gnuradio import blocks, fec, gr, linklab, pdu
from gnuradio.linklab import codes
from gnuradio.linklab.linklab_python import llr_error_sink

each_code = pytest.mark.parametrize(
    "code",
    [
        codes.Hamming(),
        codes.Convolutional(101, "2/3"),
        codes.WifiLdpc(324),
        codes.NrLdpc(50),
        codes.NrPolar(33),
    ],
    ids=repr,
)


def bits_of(labels, width):
    return np.unpackbits(labels[:, None], axis=1)[:, 8 - width :].ravel()


def noisy(bits):
    return np.random.default_rng(2).normal(3.0 - 6.0 * bits, 2.4).astype(np.float32)


@each_code
@pytest.mark.parametrize("width", [1, 2, 3, 6, 8])
def test_the_blocks_do_what_the_classes_do(code, width):
    data = random_labels(1, 41 * code.data_bits, 2)
    interleaver = codes.Interleaver(code, width)
    sent = interleaver.interleave(code.encode(data))
    padding = -len(sent) % width
    for chain, expected in (
        (linklab.encoder(code, width), code.encode(data)),
        (linklab.encoder(code, width, True), sent),
        ([linklab.encoder(code), linklab.interleaver(code, width)], sent),
    ):
        assert np.array_equal(bits_of(run(chain, data), width), np.pad(expected, (0, padding)))

    llrs = noisy(sent)
    decided = code.decode(interleaver.deinterleave(llrs))
    with_a_rest = np.pad(llrs, (0, 5))
    assert np.array_equal(run(linklab.decoder(code, width, True), with_a_rest), decided)
    apart = [linklab.deinterleaver(code, width), linklab.decoder(code)]
    assert np.array_equal(run(apart, with_a_rest, max_items=61), decided)


def test_a_codeword_may_be_longer_than_the_buffers():
    code = codes.Convolutional(70_000)
    data = random_labels(1, 2 * code.data_bits, 2)
    coded = run(linklab.encoder(code), data)
    assert np.array_equal(run(linklab.decoder(code), np.float32(1 - 2.0 * coded)), data)


@each_code
def test_a_live_decoder_does_not_wait_for_more_codewords(code):
    data = random_labels(1, code.data_bits, 2)
    source = pdu.pdu_to_tagged_stream(gr.types.float_t)
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(source, linklab.decoder(code), sink)
    graph.start()
    llrs = pmt.init_f32vector(code.coded_bits, (5.0 - 10.0 * code.encode(data)).tolist())
    source.to_basic_block()._post(pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, llrs))
    deadline = time.monotonic() + TIMEOUT_S
    while len(sink.data()) < len(data) and time.monotonic() < deadline:
        time.sleep(0.01)
    decided = sink.data()
    graph.stop()
    graph.wait()
    assert np.array_equal(decided, data)


@each_code
def test_as_definitions_for_the_stock_blocks(code):
    data = random_labels(1, 20 * code.data_bits, 2)
    coded = run(fec.extended_encoder(code.fec_encoder(), None, "11"), data)
    assert np.array_equal(coded, code.encode(data))
    llrs = noisy(coded)
    assert np.array_equal(run(fec.decoder(code.fec_decoder(), 4, 1), -llrs), code.decode(llrs))
    levels = np.float32(2.0 * coded - 1)
    assert np.array_equal(run(fec.extended_decoder(code.fec_decoder(), None), levels), data)


def test_the_stock_viterbi_decoder_reads_our_codewords():
    code, data = codes.Convolutional(200), random_labels(1, 2000, 2)
    stock = fec.cc_decoder.make(200, 7, 2, [109, 79], 0, -1, fec.CC_TERMINATED, False)
    decided = run(fec.extended_decoder(stock, None), np.float32(2.0 * code.encode(data) - 1))
    assert len(decided) >= 1800
    assert np.array_equal(decided, data[: len(decided)])


@pytest.mark.parametrize("width", range(1, 9))
@pytest.mark.parametrize("limit", [0, 1001])
def test_errors_before_the_decoder(width, limit):
    labels = random_labels(1, 3001, 2**width)
    bits = bits_of(labels, width)
    llrs, sink, graph = noisy(bits), llr_error_sink(width, limit), gr.top_block()
    graph.connect(source_of(labels, 1), (sink, 0))
    graph.connect(source_of(llrs, 4), (sink, 1))
    finish(graph)
    wrong = ((llrs < 0) != bits)[: limit or None]
    assert (sink.bits(), sink.errors()) == (len(wrong), wrong.sum())
