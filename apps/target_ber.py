#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Solve for the Eb/N0 that gives a target BER, and measure there with a hand-built flowgraph."""

import argparse
from pathlib import Path

from gnuradio import gr, linklab

MOD, SPS, ROLLOFF, SPAN = "16qam", 4, 0.22, 10

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--ber", type=float, default=0.01, help="the target; default 0.01")
parser.add_argument("--ebn0", type=float, metavar="DB", help="measure at this Eb/N0 instead")
parser.add_argument("--min-errors", type=int, default=0, metavar="N", help="stop at so many errors")
parser.add_argument("--max-bits", type=float, default=1e6, metavar="N", help="or bits; default 1e6")
parser.add_argument("--out", type=Path, metavar="FILE", help="write the counts to a new CSV file")
flags = parser.parse_args()

constellation = linklab.constellation(MOD)
bits_per_symbol = constellation.bits_per_symbol()
try:
    ebn0_db = linklab.theory.ebn0_for_ber(MOD, flags.ber) if flags.ebn0 is None else flags.ebn0
    channel = linklab.awgn_channel(ebn0_db, "ebn0", bits_per_symbol, SPS, seed=2)
    sink = linklab.ber_sink(constellation, flags.min_errors, flags.max_bits)
    table = flags.out and flags.out.open("x", encoding="utf-8")
except (ValueError, OSError) as error:
    parser.error(str(error))

source = linklab.data_source(bits_per_symbol, seed=1)
flowgraph = gr.top_block()
flowgraph.connect(source, (sink, 0))
flowgraph.connect(
    source,
    linklab.mapper(constellation),
    linklab.pulse_shaper(SPS, ROLLOFF, SPAN),
    channel,
    linklab.matched_filter(SPS, ROLLOFF, SPAN),
    linklab.slicer(constellation),
    (sink, 1),
)
flowgraph.run()
print(f"{MOD} at Eb/N0 {ebn0_db:.2f} dB: {sink.summary()}")
if table:
    with table:
        counts = sink.counts()
        table.write(f"ebn0_db,bits,bit_errors\n{ebn0_db},{counts.bits},{counts.bit_errors}\n")
