#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates down to 1e-12 by importance sampling."""

from gnuradio import linklab

links = [linklab.Link(mod="qpsk"), linklab.Link(mod="16qam")]
linklab.sweep_script(links, "6:2:18", importance=True, out="results/apps/deep-ber")
