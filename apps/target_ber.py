#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Solve for the Eb/N0 that gives a BER of 0.01, and measure there with a flowgraph of your own."""

from gnuradio import gr, linklab

MOD, SPS, ROLLOFF, SPAN = "16qam", 4, 0.22, 10

ebn0_db = linklab.theory.ebn0_for_ber(MOD, 0.01)
constellation = linklab.constellation(MOD)
bits_per_symbol = constellation.bits_per_symbol()

source = linklab.data_source(bits_per_symbol, seed=1, symbols=250_000)
sink = linklab.ber_sink(constellation)
flowgraph = gr.top_block()
flowgraph.connect(source, (sink, 0))
flowgraph.connect(
    source,
    linklab.mapper(constellation),
    linklab.pulse_shaper(SPS, ROLLOFF, SPAN),
    linklab.awgn_channel(ebn0_db, "ebn0", bits_per_symbol, SPS, seed=2),
    linklab.matched_filter(SPS, ROLLOFF, SPAN),
    linklab.slicer(constellation),
    (sink, 1),
)
flowgraph.run()
print(f"{MOD} at Eb/N0 {ebn0_db:.2f} dB: {sink.summary()}")
