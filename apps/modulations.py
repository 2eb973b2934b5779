#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates of four modulations in AWGN, beside exact theory."""

from gnuradio import linklab

links = [linklab.Link(mod=mod) for mod in ("bpsk", "qpsk", "8psk", "16qam")]
linklab.sweep_script(links, "-4:2:12", max_bits=1e6, out="results/apps/modulations")
