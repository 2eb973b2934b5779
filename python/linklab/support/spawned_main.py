# SPDX-License-Identifier: GPL-3.0-or-later
"""The main script of a spawned worker. It must get its parent's copy of the module."""

import signal
from pathlib import Path

import gnuradio

if __name__ == "__mp_main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Not resolved: in a checkout, the compiled module lies beside the links.
    gnuradio.__path__ = list(dict.fromkeys([str(Path(__file__).parents[2]), *gnuradio.__path__]))
