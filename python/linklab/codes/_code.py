# SPDX-License-Identifier: GPL-3.0-or-later
"""What every code can do with arrays."""

import functools
from importlib import import_module
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..linklab_python import channel_code
from ..support.errors import InputError
from ..support.values import whole_number


def _real_array(name: str, values: ArrayLike) -> np.ndarray:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name}: its rows differ in length") from None
    if array.ndim == 0 or array.dtype.kind not in "biuf":
        raise InputError(f"{name}: give an array of real numbers")
    return array


def _whole_words(name: str, array: np.ndarray, size: int) -> int:
    words, rest = divmod(array.shape[-1], size)
    if rest:
        raise InputError(
            f"{name}: the last axis has {array.shape[-1]:,} items; give a multiple of {size:,}"
        )
    return words


class Code(channel_code):
    """The base of all codes. `data_bits` and `coded_bits` are the sizes of a codeword.

    `settings` holds the keywords that it was made with, and the defaults of the others.
    """

    name: ClassVar[str]  # its value of --code
    KEYWORDS: ClassVar[tuple[str, ...]]

    def __init__(self, native: channel_code, **settings: Any) -> None:
        channel_code.__init__(self, native)
        self.settings = settings

    @property
    def rate(self) -> float:
        """Data bits per coded bit, with any CRC and tail counted as coded bits."""
        return float(self.data_bits / self.coded_bits)

    def encode(self, bits: ArrayLike) -> np.ndarray:
        """Each `data_bits` along the last axis become `coded_bits`, as uint8."""
        array = _real_array("bits", bits)
        words = _whole_words("bits", array, self.data_bits)
        if not np.all((array == 0) | (array == 1)):
            raise InputError("bits: give only 0 and 1; numpy.unpackbits turns bytes into bits")
        coded = np.empty((*array.shape[:-1], words * self.coded_bits), np.uint8)
        self._encode_into(np.require(array, np.uint8, ["C", "A"]).ravel(), coded.ravel())
        return coded

    def decode(self, llrs: ArrayLike) -> np.ndarray:
        """Each `coded_bits` LLRs along the last axis become `data_bits`, as uint8."""
        array = _real_array("llrs", llrs)
        if array.dtype.kind in "bu":
            raise InputError("llrs: these have no sign; for hard bits give 4.0 - 8.0 * bits")
        words = _whole_words("llrs", array, self.coded_bits)
        data = np.empty((*array.shape[:-1], words * self.data_bits), np.uint8)
        with np.errstate(over="ignore"):
            self._decode_into(np.require(array, np.float32, ["C", "A"]).ravel(), data.ravel())
        return data

    def fec_encoder(self) -> Any:
        """A definition for GNU Radio's FEC Encoder blocks."""
        import_module("gnuradio.fec")  # it binds the type
        return self._fec_encoder()

    def fec_decoder(self) -> Any:
        """A definition for its FEC Decoder blocks, where a positive value speaks for a 1."""
        import_module("gnuradio.fec")
        return self._fec_decoder()

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), **self.settings), ()

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value!r}" for name, value in self.settings.items())
        return f"{type(self).__name__}({settings})"


class Interleaver:
    """The permutation of the interleaver and deinterleaver blocks, for bits or for LLRs.

    The last axis holds whole codewords, and starts at the first bit of a symbol.

    >>> from gnuradio.linklab.codes import NrLdpc
    >>> interleaver = Interleaver(NrLdpc(data_bits=64), bits_per_symbol=4)
    >>> sent = interleaver.interleave(range(128))
    >>> sent[:8].tolist()
    [32, 96, 0, 64, 33, 97, 1, 65]
    >>> interleaver.deinterleave(sent)[:4].tolist()
    [0, 1, 2, 3]
    """

    def __init__(self, code: Code, bits_per_symbol: int = 1) -> None:
        width = whole_number("bits_per_symbol", bits_per_symbol, 1, 8)
        self._orders = np.array(code._interleaver_orders(width))

    def interleave(self, values: ArrayLike) -> np.ndarray:
        return self._permute(values, self._orders)

    def deinterleave(self, values: ArrayLike) -> np.ndarray:
        return self._permute(values, np.argsort(self._orders))

    @staticmethod
    def _permute(values: ArrayLike, orders: np.ndarray) -> np.ndarray:
        array = _real_array("values", values)
        period, size = orders.shape
        words = np.arange(_whole_words("values", array, size))
        return array[..., (orders[words % period] + size * words[:, None]).ravel()]
