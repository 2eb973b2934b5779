# SPDX-License-Identifier: GPL-3.0-or-later
"""The default LDPC decoder beside sum-product with 0.2 dB less signal, for BPSK in AWGN.

    ./run python tests/bench/ldpc_floor.py

It takes some minutes, and exits with 1 if min-sum is worse beyond chance.
"""

import sys

import numpy as np
from gnuradio.linklab.codes import NrLdpc, WifiLdpc
from scipy import stats

MARGIN_DB = 0.2
# Family, data bits, rate, min-sum's Eb/N0, codewords
CASES = [
    (WifiLdpc, 972, "1/2", 1.5, 10_000),
    (NrLdpc, 8448, "1/3", 0.3, 300),
    (NrLdpc, 1024, "1/5", 0.3, 3_000),
    (WifiLdpc, 324, "1/2", 3.1, 1_000_000),
    (WifiLdpc, 540, "5/6", 4.9, 1_000_000),
    (WifiLdpc, 1620, "5/6", 4.15, 500_000),
    (NrLdpc, 1024, "1/2", 1.9, 300_000),
    (NrLdpc, 64, "1/2", 5.3, 2_000_000),
    (NrLdpc, 128, "1/5", 2.9, 1_000_000),
    (NrLdpc, 1000, "8/9", 5.5, 1_000_000),
]


def word_errors(min_sum, sum_product, ebn0_db, words):
    """Both decoders get the same random data and the same noise."""
    rng, errors = np.random.Generator(np.random.SFC64(1)), [0, 0]
    batch = max(d for d in (1, 10, 100, 1000) if d * min_sum.coded_bits <= 300_000)
    for _ in range(words // batch):
        data = rng.integers(2, size=(batch, min_sum.data_bits), dtype=np.uint8)
        signs = 1 - 2 * min_sum.encode(data).astype(np.float32)
        noise = rng.standard_normal(signs.shape, np.float32)
        for index, (code, level_db) in enumerate(
            [(min_sum, ebn0_db), (sum_product, ebn0_db - MARGIN_DB)]
        ):
            mean = np.float32(4 * code.rate * 10 ** (level_db / 10))
            decided = code.decode(mean * signs + np.sqrt(2 * mean) * noise)
            errors[index] += int(np.any(decided != data, axis=1).sum())
    return errors


def main():
    print("| Code | Eb/N0 (dB) | Codewords | Wrong: min-sum | Sum-product, 0.2 dB lower |")
    print("|---" * 5 + "|")
    worse = False
    for family, size, rate, ebn0_db, words in CASES:
        code = family(size, rate)
        ours, exact = word_errors(code, family(size, rate, "sum-product"), ebn0_db, words)
        name = f"`{code.name}` ({code.coded_bits}, {size})"
        print(f"| {name} | {ebn0_db} | {words:,} | {ours} | {exact} |", flush=True)
        worse |= stats.binom.sf(ours - 1, ours + exact, 0.5) < 0.01
    sys.exit(int(worse))


if __name__ == "__main__":
    main()
