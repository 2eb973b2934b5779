#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""QPSK in Rayleigh fading, with maximal-ratio combining of 1, 2 and 4 antennas."""

from gnuradio import linklab

links = [linklab.Link(channel="rayleigh", rx=rx, scheme="mrc") for rx in (1, 2, 4)]
linklab.sweep_script(links, "-5:5:20", max_bits=1e6, out="results/apps/diversity")
