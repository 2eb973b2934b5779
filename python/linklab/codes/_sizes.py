# SPDX-License-Identifier: GPL-3.0-or-later
"""Rates and sizes as users give them, checked against what a standard has."""

import math
from collections.abc import Sequence
from fractions import Fraction

from ..support.errors import InputError
from ..support.values import whole_number

Rate = str | float | Fraction


def parse_rate(code_rate: Rate | None) -> Fraction:
    """A fraction or a decimal; 1/2 for None."""
    top, slash, bottom = str("1/2" if code_rate is None else code_rate).partition("/")
    try:
        value = float(top) / (float(bottom) if slash else 1)
    except (ValueError, ZeroDivisionError):
        value = math.nan
    if not 1e-6 <= value < 1:
        raise InputError(
            f"--code-rate: {code_rate!r} is not a rate between 0 and 1, such as 1/2 or 0.75"
        )
    return Fraction(value).limit_denominator(10**6)


def listed_rate(code_rate: Rate | None, code: str, rates: Sequence[str]) -> str:
    """The one of `rates` that is meant. A decimal may be cut short, as 0.67 for 2/3."""
    rate = parse_rate(code_rate)
    nearest = min(map(Fraction, rates), key=lambda listed: abs(listed - rate))
    near = {round(nearest, digits) for digits in range(2, 7)}
    near |= {Fraction(int(nearest * 10**digits), 10**digits) for digits in range(2, 7)}
    if rate != nearest and rate not in near:
        raise InputError(
            f"--code-rate: {code} has no rate {code_rate}; "
            f"the nearest is {nearest}, of {', '.join(rates)}"
        )
    return str(nearest)


def any_size(data_bits: int | None, default: int) -> int:
    return default if data_bits is None else whole_number("--data-bits", data_bits, 1, 10**9)


def no_such_size(code: str, size: int, sizes: Sequence[int], more: str = "") -> InputError:
    below, above = [s for s in sizes if s < size], [s for s in sizes if s > size]
    nearest = below[-1:] + above[:1]
    verb = "is" if len(nearest) == 1 else "are"
    return InputError(
        f"--data-bits: {code} has no size {size}; "
        f"the nearest {verb} {' and '.join(map(str, nearest))}{more}"
    )


def size_within(code: str, size: int, least: int, most: int) -> int:
    if not least <= size <= most:
        raise no_such_size(code, size, (least, most), f", as it takes {least} to {most}")
    return size
