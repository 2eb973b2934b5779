# SPDX-License-Identifier: GPL-3.0-or-later
"""The codes. A keyword that is None takes its default, so flags can be passed straight on."""

import functools
import math
import os
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..linklab_python import channel_code
from ..support.errors import InputError
from ..support.names import choose
from ..support.values import whole_number
from ._alist import alist_of_matrix, format_alist, parse_alist, read_alist
from ._code import Code
from ._sizes import Rate, any_size, listed_rate, no_such_size, parse_rate, size_within


@functools.lru_cache(maxsize=32)
def _native(family: str, *arguments: Any) -> channel_code:
    """Each chunk of a sweep makes its code again."""
    return getattr(channel_code, f"_{family}")(*arguments)


def _soft_or_hard(decoder: str | None) -> str:
    return "soft" if decoder is None else choose("--decoder", decoder, ("soft", "hard"))


def _ldpc_decoding(decoder: str | None, iterations: int | None) -> dict[str, Any]:
    rules = ("min-sum", "sum-product")
    return {
        "decoder": rules[0] if decoder is None else choose("--decoder", decoder, rules),
        "iterations": 20
        if iterations is None
        else whole_number("--iterations", iterations, 1, 1000),
    }


class Hamming(Code):
    """The (2^m - 1, 2^m - 1 - m) code, with the data first. It corrects any one error.

    Args:
        data_bits: 1, 4, 11, 26, 57, 120 or 247.
        decoder: "soft" finds the likeliest codeword; "hard" flips the bit that the syndrome names.

    >>> Hamming().encode([1, 0, 1, 1]).tolist()
    [1, 0, 1, 1, 0, 1, 0]
    >>> Hamming(decoder="hard").decode([-1, -1, -1, -1, 1, -1, 1]).tolist()
    [1, 0, 1, 1]
    """

    name = "hamming"
    KEYWORDS = ("data_bits", "decoder")

    def __init__(self, data_bits: int | None = 4, decoder: str | None = "soft") -> None:
        size, sizes = any_size(data_bits, 4), [2**m - 1 - m for m in range(2, 9)]
        if size not in sizes:
            raise no_such_size(self.name, size, sizes)
        decoder = _soft_or_hard(decoder)
        super().__init__(_native("hamming", size, decoder), data_bits=size, decoder=decoder)


class Convolutional(Code):
    """Constraint length 7, generators 133 and 171, with a tail of six zeros, and Viterbi decoding.

    Args:
        data_bits: 1 to 100,000.
        code_rate: 1/2, or punctured to 2/3 or 3/4 as in IEEE 802.11. The tail comes on top.
        decoder: "soft", or "hard" to use only the signs of the LLRs.

    >>> code = Convolutional(data_bits=1002, code_rate="3/4")
    >>> code.coded_bits
    1344
    """

    name = "conv"
    KEYWORDS = ("data_bits", "code_rate", "decoder")

    def __init__(
        self,
        data_bits: int | None = 1002,
        code_rate: Rate | None = "1/2",
        decoder: str | None = "soft",
    ) -> None:
        size = size_within(self.name, any_size(data_bits, 1002), 1, 100_000)
        rate = listed_rate(code_rate, self.name, ("1/2", "2/3", "3/4"))
        decoder = _soft_or_hard(decoder)
        native = _native("convolutional", size, rate, decoder)
        super().__init__(native, data_bits=size, code_rate=rate, decoder=decoder)


class WifiLdpc(Code):
    """The twelve LDPC codes of IEEE 802.11, with the data first.

    Args:
        data_bits: the rate times 648, 1296 or 1944; by default the last.
        code_rate: 1/2, 2/3, 3/4 or 5/6.
        decoder: "min-sum" or "sum-product", both layered.
        iterations: at most this many; decoding stops at a zero syndrome.

    >>> WifiLdpc(code_rate="5/6").data_bits
    1620
    """

    name = "wifi-ldpc"
    KEYWORDS = ("data_bits", "code_rate", "decoder", "iterations")

    def __init__(
        self,
        data_bits: int | None = None,
        code_rate: Rate | None = "1/2",
        decoder: str | None = "min-sum",
        iterations: int | None = 20,
    ) -> None:
        sizes = {
            rate: [int(Fraction(rate) * length) for length in (648, 1296, 1944)]
            for rate in ("1/2", "2/3", "3/4", "5/6")
        }
        rate = listed_rate(code_rate, self.name, list(sizes))
        size = any_size(data_bits, sizes[rate][-1])
        if size not in sizes[rate]:
            others = [f", or use --code-rate {other}" for other in sizes if size in sizes[other]]
            raise no_such_size(f"{self.name} at rate {rate}", size, sizes[rate], "".join(others))
        decoding = _ldpc_decoding(decoder, iterations)
        native = _native("wifi_ldpc", size, int(size / Fraction(rate)), *decoding.values())
        super().__init__(native, data_bits=size, code_rate=rate, **decoding)


class NrLdpc(Code):
    """The 5G data code of 3GPP TS 38.212: one code block, no CRC, redundancy version 0.

    The size and the rate choose the base graph and the lifting size, as the standard says.

    Args:
        data_bits: 12 to 8448, or to 3840 at a rate of 1/4 or less.
        code_rate: from 1/100 to about 0.95; data_bits / code_rate bits are sent, rounded up.
        decoder, iterations: as for WifiLdpc.

    >>> NrLdpc(data_bits=1000, code_rate=0.3).coded_bits
    3334
    """

    name = "nr-ldpc"
    KEYWORDS = ("data_bits", "code_rate", "decoder", "iterations")

    def __init__(
        self,
        data_bits: int | None = 1024,
        code_rate: Rate | None = "1/2",
        decoder: str | None = "min-sum",
        iterations: int | None = 20,
    ) -> None:
        rate = parse_rate(code_rate)
        if rate < Fraction(1, 100):
            raise InputError(f"--code-rate: {self.name} has no rate {rate}; the nearest is 1/100")
        size = any_size(data_bits, 1024)
        length = math.ceil(size / rate)
        size_within(f"{self.name} at rate {rate}", size, 12, 3840 if length >= 4 * size else 8448)
        if not _nr_ldpc_is_decodable(size, length):
            least = next(n for n in range(length, 4 * size) if _nr_ldpc_is_decodable(size, n))
            raise InputError(
                f"--code-rate: at {rate}, {self.name} sends too little parity to decode "
                f"{size} data bits even without noise; the nearest rate is {size}/{least}"
            )
        decoding = _ldpc_decoding(decoder, iterations)
        native = _native("nr_ldpc", size, length, *decoding.values())
        super().__init__(native, data_bits=size, code_rate=str(rate), **decoding)


@functools.lru_cache(maxsize=1024)
def _nr_ldpc_is_decodable(data_bits: int, coded_bits: int) -> bool:
    """Whether the bits that are not sent can be found. One that cannot is decoded as 0."""
    if 2 * data_bits <= coded_bits:
        return True
    code = Code(channel_code._nr_ldpc(data_bits, coded_bits, "min-sum", 20))
    ones = np.ones(data_bits, np.uint8)
    return bool(code.decode(100.0 - 200.0 * code.encode(ones)).all())


class NrPolar(Code):
    """The 5G uplink control code of 3GPP TS 38.212, with CRC11 and the channel interleaver.

    Args:
        data_bits: 20 to 1012, without the CRC.
        code_rate: data_bits / code_rate bits are sent, rounded up. That may be up to 8192, or up to
            1087 from 360 data bits on.
        list_size: 1 to 32 paths; 1 is plain successive cancellation.

    >>> NrPolar(data_bits=64, code_rate="1/3").coded_bits
    192
    """

    name = "nr-polar"
    KEYWORDS = ("data_bits", "code_rate", "list_size")

    def __init__(
        self,
        data_bits: int | None = 512,
        code_rate: Rate | None = "1/2",
        list_size: int | None = 8,
    ) -> None:
        rate = parse_rate(code_rate)
        # The standard splits longer blocks in two, and the 11 CRC bits need room.
        most = min(1012, max(int(1087 * rate), min(359, int(8192 * rate))))
        least = max(20, int(10 * rate / (1 - rate)) + 1)
        if least > most:
            nearest = "20/8192" if rate < 0.5 else "1012/1023"
            raise InputError(
                f"--code-rate: {self.name} has no rate {rate}; the nearest is {nearest}"
            )
        size = any_size(data_bits, 512 if most >= 512 else min(most, 256))
        size_within(f"{self.name} at rate {rate}", size, least, most)
        paths = 8 if list_size is None else whole_number("--list-size", list_size, 1, 32)
        native = _native("nr_polar", size, math.ceil(size / rate), paths)
        super().__init__(native, data_bits=size, code_rate=str(rate), list_size=paths)


class Ldpc(Code):
    """Any LDPC code, from its parity-check matrix. The checks may depend on each other.

    Args:
        checks: the path of an alist file, the text of one, or a matrix of 0 and 1 with a row for
            each check, dense or from scipy.sparse. `alist` holds it as text.
        decoder, iterations: as for WifiLdpc.

    The data come first in a codeword wherever the last columns of the matrix are independent.

    >>> code = Ldpc([[1, 1, 0, 1, 0], [0, 1, 1, 0, 1], [1, 0, 1, 1, 1]])
    >>> code.data_bits, code.coded_bits
    (3, 5)
    """

    name = "alist"
    KEYWORDS = ("decoder", "iterations")

    def __init__(
        self,
        checks: str | os.PathLike[str] | ArrayLike,
        decoder: str | None = "min-sum",
        iterations: int | None = 20,
    ) -> None:
        if isinstance(checks, str) and "\n" in checks:
            source, text = "the alist", checks
        elif isinstance(checks, str | os.PathLike):
            source, text = os.fspath(checks), read_alist(checks)
        else:
            source, text = "the matrix", alist_of_matrix(checks)
        decoding = _ldpc_decoding(decoder, iterations)
        native, self.alist = _any_ldpc(source, text, *decoding.values())
        super().__init__(native, **decoding)

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(Ldpc, **self.settings), (self.alist,)

    def __repr__(self) -> str:
        return f"<Ldpc ({self.coded_bits}, {self.data_bits}) {self.settings}>"


@functools.lru_cache(maxsize=4)
def _any_ldpc(source: str, text: str, decoder: str, iterations: int) -> tuple[channel_code, str]:
    length, checks = parse_alist(source, text)
    swapped = f"; it has {length} bits and {len(checks)} checks, so is it transposed?"
    try:
        native = channel_code._ldpc(length, checks, decoder, iterations)
    except ValueError as error:
        raise InputError(f"{source}: {error}{swapped * (length < len(checks))}") from None
    if length < len(checks) and 20 * native.data_bits < length:
        raise InputError(f"{source}: the checks leave almost no bit for data{swapped}")
    return native, format_alist(length, checks)


FAMILIES: dict[str, type[Code]] = {
    family.name: family for family in (Hamming, Convolutional, WifiLdpc, NrLdpc, NrPolar)
}


def from_form(
    family: str,
    path: str,
    data_bits: int,
    code_rate: Rate,
    decisions: str,
    rule: str,
    iterations: int,
    list_size: int,
) -> Code:
    """The code of a form that has fields for every family, as Companion's block has."""
    family = choose("family", family, [*FAMILIES, Ldpc.name])
    if family == Ldpc.name:
        return Ldpc(path, rule, iterations)
    make: Any = FAMILIES[family]
    fields = {
        "data_bits": data_bits or None,
        "code_rate": code_rate,
        "decoder": rule if "iterations" in make.KEYWORDS else decisions,
        "iterations": iterations,
        "list_size": list_size,
    }
    code: Code = make(**{name: fields[name] for name in make.KEYWORDS})
    return code
