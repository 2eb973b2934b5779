#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""QPSK without a phase offset, with one of 30 degrees, and with the 4th-power correction."""

import math

from gnuradio import linklab

links = [
    linklab.Link(),
    linklab.Link(phase_offset=math.pi / 6),
    linklab.Link(phase_offset=math.pi / 6, phase_window=1000),
]
linklab.sweep_script(links, "0:2:8", max_bits=4e6, out="results/apps/phase-recovery")
