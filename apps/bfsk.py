#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Coherent BFSK as symbols and as tones, 3 dB to the right of BPSK."""

from gnuradio import linklab

links = [linklab.Link(mod="bfsk"), linklab.Link(mod="bfsk", sps=7), linklab.Link(mod="bpsk")]
linklab.sweep_script(links, "-4:2:10", max_bits=1e6, out="results/apps/bfsk")
