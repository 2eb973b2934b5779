# SPDX-License-Identifier: GPL-3.0-or-later
"""The four main links from stock GNU Radio blocks alone, on all cores.

A function runs one flowgraph, and returns its errors and bits.
"""

import itertools

from gnuradio import analog, blocks, digital, filter, gr
from numpy_links import EBN0, TAPS

USES = 1 << 21
SUMMED = 1 << 12
POINTS = [complex(i, q) / 2**0.5 for q in (-1, 1) for i in (-1, 1)]
seeds = itertools.count(1)


class Graph:
    def __init__(self):
        self.top, self.sinks = gr.top_block(), []

    def apply(self, block, *inputs):
        for port, source in enumerate(inputs):
            self.top.connect(source, (block, port))
        return block

    def gaussian(self, variance=1.0):
        return analog.noise_source_c(analog.GR_GAUSSIAN, variance**0.5, next(seeds))

    def qpsk_source(self):
        labels = self.apply(blocks.head(1, USES), analog.random_uniform_source_b(0, 4, next(seeds)))
        return labels, self.apply(digital.chunks_to_symbols_bc(POINTS), labels)

    def add(self, *terms):
        return self.apply(blocks.add_cc(), *terms)

    def times(self, a, b):
        return self.apply(blocks.multiply_cc(), a, b)

    def inner(self, column, other):
        """column^H other"""
        pairs = zip(other, column, strict=True)
        return self.add(*(self.apply(blocks.multiply_conjugate_cc(), *pair) for pair in pairs))

    def count(self, labels, estimates):
        slicer = digital.constellation_decoder_cb(digital.constellation_qpsk().base())
        self.sinks.append(blocks.vector_sink_f())
        self.top.connect(
            self.apply(blocks.xor_bb(), labels, self.apply(slicer, estimates)),
            digital.map_bb([0, 1, 1, 2]),
            blocks.char_to_float(),
            blocks.integrate_ff(SUMMED),
            self.sinks[-1],
        )

    def run(self):
        self.top.run()
        sums = [value for sink in self.sinks for value in sink.data()]
        return round(sum(sums)), 2 * SUMMED * len(sums)


def qpsk():
    graph = Graph()
    labels, sent = graph.qpsk_source()
    graph.count(labels, graph.add(sent, graph.gaussian(1 / (2 * EBN0))))
    return graph.run()


def shaped():
    graph = Graph()
    labels, sent = graph.qpsk_source()
    samples = graph.apply(filter.interp_fir_filter_ccf(4, TAPS), sent)
    received = graph.add(samples, graph.gaussian(1 / (2 * EBN0)))
    filtered = graph.apply(filter.fir_filter_ccf(4, TAPS), received)
    graph.count(labels, graph.apply(blocks.skiphead(gr.sizeof_gr_complex, 12), filtered))
    return graph.run()


def mrc4():
    graph = Graph()
    labels, sent = graph.qpsk_source()
    fades = [graph.gaussian() for _ in range(4)]
    received = [graph.add(graph.times(h, sent), graph.gaussian(1 / (2 * EBN0))) for h in fades]
    graph.count(labels, graph.inner(fades, received))
    return graph.run()


def lmmse2():
    graph, variance = Graph(), 2 / (4 * EBN0)
    labels, sent = zip(graph.qpsk_source(), graph.qpsk_source(), strict=True)
    columns = [[graph.gaussian(), graph.gaussian()] for _ in sent]
    received = [
        graph.add(*map(graph.times, row, sent), graph.gaussian(variance))
        for row in zip(*columns, strict=True)
    ]
    matched = [graph.inner(column, received) for column in columns]
    for own, other in ((0, 1), (1, 0)):
        power = graph.inner(columns[other], columns[other])
        wanted = graph.times(graph.apply(blocks.add_const_cc(variance), power), matched[own])
        leak = graph.times(graph.inner(columns[own], columns[other]), matched[other])
        graph.count(labels[own], graph.apply(blocks.sub_cc(), wanted, leak))
    return graph.run()
