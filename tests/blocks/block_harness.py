# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs blocks on arrays, and makes the random signals that the block tests share."""

import gc
import itertools
import threading
import time

import numpy as np
from gnuradio import blocks, gr
from hypothesis import HealthCheck, settings

SIGMAS = 4.5  # the limit of every statistical check, in standard errors
TIMEOUT_S = 120
EVERY_SIZE = list(itertools.product(range(1, 9), repeat=2))


def examples(count):
    """Hypothesis settings: the same examples in every run, and no timing."""
    return settings(
        max_examples=count,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


def gaussian(seed, *shape):
    """Circular, of mean power 1."""
    parts = np.random.default_rng(seed).normal(size=(*shape, 2))
    return (parts @ [1, 1j] / np.sqrt(2)).astype(np.complex64)


def random_labels(seed, count, order):
    return np.random.default_rng(seed).integers(order, size=count, dtype=np.uint8)


def random_points(seed, count, constellation):
    points = np.array(constellation.points(), np.complex64)
    return points[random_labels(seed, count, len(points))]


def assert_close(actual, expected, tolerance=1e-5):
    """To single precision. Unlike NumPy's check, it neither broadcasts nor lets NaN pass."""
    assert np.shape(actual) == np.shape(expected)
    np.testing.assert_allclose(actual, expected, rtol=tolerance, atol=tolerance, equal_nan=False)


def assert_mean(samples, expected):
    """Along the first axis, whose samples are independent."""
    error = np.std(samples, axis=0) / np.sqrt(len(samples))
    assert np.all(np.abs(np.mean(samples, axis=0) - expected) <= SIGMAS * error + 1e-6)


class Drip(gr.sync_block):
    """Sends items in pieces of the given sizes, and pauses so that each arrives alone."""

    def __init__(self, items, pieces):
        super().__init__("drip", None, [(np.uint8, (items.shape[1],))])
        self.items, self.pieces = items, itertools.cycle(pieces)

    def work(self, _inputs, outputs):
        if not len(self.items):
            return -1
        time.sleep(1e-4)
        count = min(next(self.pieces), len(outputs[0]), len(self.items))
        outputs[0][:count] = self.items[:count].reshape(outputs[0][:count].shape)
        self.items = self.items[count:]
        return count


def source_of(values, item_size, pieces=None, tags=()):
    values = np.asarray(values)
    values = values.astype(np.complex64) if np.iscomplexobj(values) else values
    items = np.frombuffer(values.tobytes(), np.uint8).reshape(-1, item_size)
    if pieces:
        return Drip(items, pieces)
    if item_size % 4:
        return blocks.vector_source_b(items.ravel().tolist(), False, item_size, tags)
    return blocks.vector_source_i(
        items.view(np.int32).ravel().tolist(), False, item_size // 4, tags
    )


def sink_of(item_size):
    return (
        blocks.vector_sink_b(item_size) if item_size % 4 else blocks.vector_sink_i(item_size // 4)
    )


def contents(sink):
    """Bytes, floats or complex numbers, by the size of an item. Vectors come flat."""
    item_size = sink.input_signature().sizeof_stream_item(0)
    if item_size % 4:
        return np.array(sink.data(), np.uint8)
    return np.array(sink.data(), np.int32).view(np.float32 if item_size == 4 else np.complex64)


def finish(graph, max_items=10**8):
    """Runs a graph to its end. One that hangs is a failure, and holds no other test up."""
    graph.start(max_items)
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    waiter.join(TIMEOUT_S)
    if waiter.is_alive():
        graph.stop()
        raise AssertionError("the flowgraph did not end")


def run(chain, *inputs, outputs=None, pieces=None, max_items=10**8, orphan=False):
    """What comes out of a block, or a list of blocks in a row: an array or a list of them.

    All ports of the last block are read, or the first `outputs`. With `orphan`, the list
    `chain` is emptied and garbage collected before the run.
    """
    chain = chain if isinstance(chain, list) else [chain]
    graph = gr.top_block()
    sources = []
    for port, values in enumerate(inputs):
        size = chain[0].input_signature().sizeof_stream_item(port)
        sources.append(source_of(values, size, pieces and pieces[port % len(pieces) :]))
        graph.connect(sources[-1], (chain[0], port))
    for at in range(1, len(chain)):
        for port in range(chain[at].input_signature().min_streams()):
            graph.connect((chain[at - 1], port), (chain[at], port))
    signature = chain[-1].output_signature()
    ports = range(signature.max_streams() if outputs is None else outputs)
    sinks = [sink_of(signature.sizeof_stream_item(port)) for port in ports]
    for port in ports:
        graph.connect((chain[-1], port), sinks[port])
    if orphan:
        chain.clear()
        gc.collect(0)
    finish(graph, max_items)
    results = [contents(sink) for sink in sinks]
    return results[0] if len(results) == 1 else results
