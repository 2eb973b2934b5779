# SPDX-License-Identifier: GPL-3.0-or-later
"""A short link through the real blocks, against theory."""

import math

from ..links.link import Link
from ..sweeps.link_simulation import LinkSimulation
from .findings import INSTALL_AGAIN, OK, PROBLEM, Finding

_EBN0_DB, _BITS, _ALLOWED_SIGMAS = 4.0, 4_000_000, 5


def check_link() -> Finding:
    link = Link(mod="qpsk")
    (counts,) = LinkSimulation(link).run(_EBN0_DB, seed=1, bits=_BITS).counts
    theory = float(link.theory_ber(_EBN0_DB))
    text = f"QPSK at {_EBN0_DB:g} dB: BER {counts.ber():.3e} in {counts.bits:,} bits"
    text += f", theory {theory:.3e}"
    if abs(counts.ber() - theory) <= _ALLOWED_SIGMAS * math.sqrt(theory * (1 - theory) / _BITS):
        return Finding(OK, "Link", text)
    return Finding(PROBLEM, "Link", f"{text}; they do not agree", INSTALL_AGAIN)
