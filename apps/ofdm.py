#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Real OFDM with DQPSK, clipped 0, 6 and 9 dB below each frame's peak."""

from gnuradio import linklab

links = [linklab.Link(waveform="ofdm-real", mod="dqpsk", clip_db=each) for each in (0, 6, 9)]
linklab.sweep_script(links, snr_db="2:4:18", max_bits=1e6, out="results/apps/ofdm")
