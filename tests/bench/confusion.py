# SPDX-License-Identifier: GPL-3.0-or-later
"""The confusion table of linklab scope, on random signals that are made in NumPy.

./run python tests/bench/confusion.py [--trials N] [--symbols LEAST MOST] [--seed N] [KIND...]
"""

import argparse
import sys
from collections import Counter
from pathlib import Path

import numpy as np
from gnuradio.linklab.scope.excerpt import Excerpt
from gnuradio.linklab.scope.signals import KINDS
from gnuradio.linklab.scope.survey import survey
from gnuradio.linklab.scope.wanted import Wanted

sys.path.insert(0, str(Path(__file__).parents[1]))
from scope.made_signals import ESN0_DB, NAMED, UNKNOWN, random_case

BAUD = 1000
OFF, NONE = "wrong rate or carrier", "not recognised"


def answer(rng, kind, symbols):
    samples, sps, carrier = random_case(rng, kind, symbols)
    found = survey(Excerpt(samples, BAUD * (sps or 8)), Wanted()).signal
    if found is None:
        return NONE
    if found.kind.name == NAMED.get(kind, kind) and (
        abs(found.baud / BAUD - 1) > 0.005 or abs(found.carrier_hz / BAUD - carrier) > 0.03
    ):
        return OFF
    return found.kind.name


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=int, default=50)
    parser.add_argument("--symbols", type=int, nargs=2, default=[5000, 5000])
    parser.add_argument("--seed", type=int, default=8000)
    parser.add_argument("kinds", nargs="*", help="only these rows")
    options = parser.parse_args()
    columns = [*KINDS, OFF, NONE]
    print("| Sent | Es/N0 (dB) |", " | ".join(columns), "|")
    print("|---" * (len(columns) + 2) + "|")
    for row, kind in enumerate([*ESN0_DB, *UNKNOWN]):
        if options.kinds and kind not in options.kinds:
            continue
        rng = np.random.default_rng([options.seed, row])
        lengths = np.exp(rng.uniform(*np.log(options.symbols), options.trials)).round().astype(int)
        counts = Counter(answer(rng, kind, length) for length in lengths)
        cells = [kind, ESN0_DB.get(kind, ""), *(counts[name] or "" for name in columns)]
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
