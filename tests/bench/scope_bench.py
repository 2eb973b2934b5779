# SPDX-License-Identifier: GPL-3.0-or-later
"""How much of a core linklab scope needs for a band of 2.4 MS/s.

./run python tests/bench/scope_bench.py
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from gnuradio.linklab.radio.endpoints import RadioSettings, open_source
from gnuradio.linklab.scope.wanted import Wanted
from gnuradio.linklab.scope.watching import watch

sys.path.insert(0, str(Path(__file__).parents[1]))
from scope.made_signals import fsk, levels_of, linear, on_air, symbols_of

RATE_HZ, PIECE_S, PIECES = 2.4e6, 0.25, 32
CASES = [
    ("noise", 9600),
    ("bpsk", 9600),
    ("2fsk", 9600),
    ("16qam", 300e3),
    ("2fsk", 300e3),
    ("qpsk", 1.2e6),
]


def write_recording(path, mod, baud):
    rng, count, sps = np.random.default_rng(1), round(PIECE_S * baud), RATE_HZ / baud
    if mod == "2fsk":
        clean = fsk(levels_of(rng, 2, count), sps, 0.25, bt=0.5)
    else:
        clean = linear(symbols_of(rng, mod, count), sps) * (mod != "noise")
    with path.open("wb") as file:
        for _ in range(PIECES):
            on_air(rng, clean, sps, 22, 0.1 * sps).tofile(file)


def main():
    print("| Signal | Baud | Named | Cores for 2.4 MS/s |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        path = Path(name, "air.cf32")
        for number, (mod, baud) in enumerate(CASES):
            write_recording(path, mod, baud)
            with open_source(str(path), RadioSettings(RATE_HZ)) as source:
                started_s = time.process_time()
                seen = watch(source, Wanted(), Path(name, f"{number}.cf32"))
                cores = (time.process_time() - started_s) / seen.length_s
            named = seen.measurement.kinds[0].name if seen.measurement else "nothing"
            print(f"| {mod} | {baud:,.0f} | {named} | {cores:.2f} |", flush=True)


if __name__ == "__main__":
    main()
