# SPDX-License-Identifier: GPL-3.0-or-later
"""Which raw format a file's bytes look like."""

from pathlib import Path

import numpy as np

_PROBES, _PROBE_BYTES = 8, 1 << 14
_LEAST_WORDS = 256


def likely_format(path: Path) -> str | None:
    """None where the bytes leave a doubt, as few, constant or evenly spread ones do."""
    stride = max(_PROBE_BYTES, path.stat().st_size // _PROBES // 16 * 16)
    starts = range(0, path.stat().st_size, stride)
    data = np.concatenate([np.fromfile(path, "u1", _PROBE_BYTES, offset=at) for at in starts])
    words = data[: len(data) // 8 * 8].view("<u8")
    words = words[words != 0]  # silence looks like anything
    if len(np.unique(words)) < _LEAST_WORDS // 16 or len(words) < _LEAST_WORDS:
        return None
    # A float32 that was widened ends in 29 zero bits.
    if _are_samples(words.view("<f4")) and np.any(words & np.uint64(2**29 - 1)):
        return "cf32"
    if _are_samples(words.view("<f8")):
        return "cf64" if np.any(words & np.uint64(2**32 - 1)) else None
    return _integer_format(words.view("i1").astype(int))


def _are_samples(floats: np.ndarray) -> bool:
    """Integers read as floats spread over dozens of decades."""
    with np.errstate(all="ignore"):
        decades = np.log10(np.abs(floats[floats != 0].astype(float)))
        return bool(np.mean((decades > -20) & (decades < 10)) > 0.98)


def _integer_format(signed: np.ndarray) -> str | None:
    low, high = signed[::2], signed[1::2]
    low_shares, high_shares = (np.bincount(x // 32 + 4, minlength=8) / len(x) for x in (low, high))
    sign_share = np.mean(high == low >> 7)  # in small words, the high byte only repeats the sign
    if sign_share > 0.6:
        return "cs16" if np.mean(np.abs(low) > 2) > 0.3 else None
    if low_shares.min() > 0.05 and high_shares.max() > 10 * high_shares.min():
        return "cs16"
    if np.abs(low_shares - high_shares).sum() > 0.4:
        return None  # I and Q would be alike
    # Samples are dense at their zero and rare at full scale, but for those that are clipped.
    at_0, at_128 = (
        np.bincount(signed % 256, minlength=256),
        np.bincount(signed + 128, minlength=256),
    )
    for name, centre, ends in (("cs8", at_0, at_128), ("cu8", at_128, at_0)):
        near_centre = centre[2:12].sum() + centre[-12:-2].sum()
        near_ends = ends[:12].sum() + ends[-12:].sum()
        if near_centre > 8 * near_ends + 20 or (centre[0] > len(signed) / 10 and not near_ends):
            return name
    return None
