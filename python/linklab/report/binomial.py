# SPDX-License-Identifier: GPL-3.0-or-later
"""The 95% interval of independent errors, for counts that did not come from a BER sink."""

from typing import Any

import numpy as np


def clopper_pearson(errors: Any, trials: Any) -> tuple[Any, Any]:
    """Of numbers or arrays."""
    from scipy.special import betaincinv

    low = betaincinv(errors, trials - errors + 1, 0.025)
    high = betaincinv(errors + 1, trials - errors, 0.975)
    return np.where(errors > 0, low, 0)[()], np.where(errors < trials, high, 1)[()]
