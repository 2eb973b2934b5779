# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-correcting codes, for NumPy arrays and for the encoder and decoder blocks.

Bits are 0 and 1. An LLR is ln(P(0) / P(1)), so a positive one speaks for a 0.

>>> code = WifiLdpc(data_bits=324, code_rate="1/2")
>>> sent = code.encode([1, 0] * 162)
>>> llrs = 4.0 - 8.0 * sent
>>> llrs[::20] *= -1
>>> code.decode(llrs)[:4].tolist()
[1, 0, 1, 0]
"""

from ._code import Code, Interleaver
from ._families import FAMILIES, Convolutional, Hamming, Ldpc, NrLdpc, NrPolar, WifiLdpc, from_form

__all__ = [
    "FAMILIES",
    "Code",
    "Convolutional",
    "Hamming",
    "Interleaver",
    "Ldpc",
    "NrLdpc",
    "NrPolar",
    "WifiLdpc",
    "from_form",
]
