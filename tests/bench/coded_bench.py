# SPDX-License-Identifier: GPL-3.0-or-later
"""Coded BPSK links beside the fastest open peers.

AFF3CT is not run here. Its rates on two cores were recorded as multiples of a NumPy loop on the
same machine (Zen 3, AVX2), and that loop is timed again. gr-fec's Viterbi decoder is run.
"""

import time
from typing import NamedTuple

import numpy as np
from gnuradio import blocks, fec, gr


class Case(NamedTuple):
    title: str
    flags: str
    ebn0_db: float
    peer_fer: float
    peer_over_yardstick: float | None = None


CASES = {
    "wifi-ldpc": Case("802.11 LDPC (1944, 972)", "--data-bits 972", 2, 1.3e-3, 2.4),
    "nr-ldpc": Case("5G LDPC (16896, 8448)", "--data-bits 8448", 1.5, 3.3e-3, 1.6),
    "nr-polar": Case("5G polar (1024, 512), list of 8", "--data-bits 512", 2, 2.1e-3, 0.87),
    "conv": Case("K = 7, rate 1/2, 1,002 bits", "--data-bits 1002", 3, 6.8e-2),
}
_generator = np.random.Generator(np.random.SFC64(1))


def yardstick():
    """A batch of uncoded QPSK. The recorded multiples hold only while these steps stay."""
    np.empty(1 << 21)  # once this is freed, malloc keeps its pages, which favours the peer
    bits = _generator.integers(0, 2, (65_536, 2), dtype=np.int8)
    sent = ((1 - 2 * bits).astype(np.float32) * np.float32(0.5**0.5)).view(np.complex64)
    noise = _generator.standard_normal(bits.shape, dtype=np.float32) * np.float32(0.3155)
    received = sent + noise.view(np.complex64)
    return np.count_nonzero((received.view(np.float32) < 0) != bits), bits.size


def stock_viterbi_rate(seconds):
    """Data bits a second from gr-fec's cc_decoder alone, which is one thread."""
    definition = fec.cc_decoder.make(1002, 7, 2, [109, 79], 0, -1, fec.CC_TERMINATED, False)
    source = blocks.vector_source_b(_generator.integers(256, size=2016 * 64).tolist(), True)
    decoder, top = fec.decoder(definition, 1, 1), gr.top_block()
    for block in (source, decoder):
        block.set_min_output_buffer(0, 1 << 18)
    top.connect(source, decoder, blocks.null_sink(1))
    top.start()
    started = time.perf_counter()
    time.sleep(seconds)
    rate = decoder.nitems_written(0) / (time.perf_counter() - started)
    top.stop()
    top.wait()
    return rate
