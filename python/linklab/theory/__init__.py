# SPDX-License-Identifier: GPL-3.0-or-later
"""Exact error rates and estimation bounds. Nothing here is an approximation.

Every function takes a level in dB, or an array of them, and returns the same shape.
Where no exact result is known, it raises `NoExactTheory`.

>>> from gnuradio.linklab import theory
>>> print(f"{theory.ber('qpsk', 14):.3e}")
6.810e-13
"""

from ._arguments import NoExactTheory
from ._codes import capacity_limit_db, hamming_ber, hamming_fer
from ._estimation import phase_crb_rad, pilot_error_variance
from ._isi import rrc_ber
from ._rates import ber, ebn0_for_ber, ser

__all__ = [
    "NoExactTheory",
    "ber",
    "capacity_limit_db",
    "ebn0_for_ber",
    "hamming_ber",
    "hamming_fer",
    "phase_crb_rad",
    "pilot_error_variance",
    "rrc_ber",
    "ser",
]
