#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""QPSK with three codes of rate 1/2: convolutional, 5G polar and 5G LDPC."""

from gnuradio import linklab

links = [linklab.Link(code=code, data_bits=256) for code in ("conv", "nr-polar", "nr-ldpc")]
linklab.sweep_script(links, "0:1:3", max_bits=1e6, out="results/apps/coding")
