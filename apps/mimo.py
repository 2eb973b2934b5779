#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Five ways to use a 2x2 Rayleigh channel."""

from gnuradio import linklab

schemes = ("zf", "lmmse", "ml", "alamouti", "beamform")
links = [linklab.Link(channel="rayleigh", tx=2, rx=2, scheme=scheme) for scheme in schemes]
linklab.sweep_script(links, "-6:4:14", max_bits=1e6, out="results/apps/mimo")
