#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""QPSK through RRC filters. Only roll-off 0 suffers from being cut off after 12 symbols."""

from gnuradio import linklab

links = [linklab.Link(sps=4, rolloff=rolloff, span=12) for rolloff in (0, 0.35)]
linklab.sweep_script(links, "1:2:9", max_bits=1e6, out="results/apps/pulse-shaping")
