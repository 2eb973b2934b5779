# SPDX-License-Identifier: GPL-3.0-or-later
"""MacKay's alist format for a sparse parity-check matrix.

Its lines give: the numbers of bits and of checks; the largest weights of a column and of a row;
the weight of each column; of each row; the checks of each bit; and the bits of each check.
Positions count from 1, and zeros may pad a list.
"""

import codecs
import io
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from ..support.errors import InputError

MAX_BITS = 100_000
MAX_ONES = 1_000_000
MAX_BYTES = 30_000_000


def read_alist(path: str | os.PathLike[str]) -> str:
    try:
        with Path(path).expanduser().open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except (OSError, RuntimeError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{path}: cannot read it ({cause}); give an alist file") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{path}: too large; an alist file may have {MAX_BYTES // 10**6} MB")
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if is_wide else "utf-8", errors="replace")


class _Lines:
    """The numbers of each line that has any, with one line of look-ahead."""

    def __init__(self, source: str, text: str) -> None:
        self.source, self.number = source, 0
        text = text.replace("\ufeff", "").replace(",", " ").rstrip("\x1a")
        numbered = enumerate(io.StringIO(text, newline=None), 1)
        self._rest: Iterator[tuple[int, list[str]]] = (
            (number, words) for number, line in numbered if (words := line.split("#")[0].split())
        )
        self.ahead = next(self._rest, None)

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{self.source}, line {self.number}: {cause}")

    def take(self, what: str) -> list[int]:
        if self.ahead is None:
            self.number += 1
            self.refuse(f"the file ends before {what}")
        (self.number, words), self.ahead = self.ahead, next(self._rest, None)
        for word in words:
            if not (word.isascii() and word.isdigit() and len(word) < 10):
                self.refuse(f"{word[:20]!r} is not a whole number of 0 or more, in {what}")
        return list(map(int, words))

    def pair(self, what: str) -> list[int]:
        numbers = self.take(what)
        if len(numbers) != 2:
            self.refuse(f"expected two numbers, {what}, but found {len(numbers)}")
        return numbers

    def weights(self, kind: str, count: int, most: int) -> list[int]:
        """They may be wrapped over several lines."""
        what = f"the weights of the {count} {kind}s"
        weights = self.take(what)
        first, found = self.number, len(weights)
        while len(weights) < count and self.ahead and max(weights[-found:]) <= most:
            weights += self.take(what)
        if len(weights) != count or max(weights[found:], default=0) > most:
            self.number = first
            self.refuse(f"expected {what}, but found {found}")
        if max(weights) > most:
            self.refuse(f"a {kind} has weight {max(weights)}, but the largest is given as {most}")
        if sum(weights) > MAX_ONES:
            self.refuse(f"the matrix has {sum(weights):,} ones; it may have {MAX_ONES:,}")
        return weights

    def positions(self, owner: str, weight: int, kind: str, count: int) -> list[int]:
        """From 0, in rising order."""
        if weight == 0 and not (self.ahead and set(self.ahead[1]) == {"0"}):
            return []  # its line is blank
        listed = sorted(filter(None, self.take(f"the list of {owner}")))
        if len(listed) != weight:
            self.refuse(
                f"{owner} has weight {weight}, but lists {len(listed)}; {kind}s count from 1"
            )
        if listed and listed[-1] > count:
            self.refuse(f"{owner} lists {kind} {listed[-1]}, but there are only {count}")
        if len(set(listed)) < weight:
            self.refuse(f"{owner} lists a {kind} twice")
        return [position - 1 for position in listed]


def parse_alist(source: str, text: str) -> tuple[int, list[list[int]]]:
    """The number of bits, and the bits of each check. `source` is the name to blame."""
    lines = _Lines(source, text)
    columns, rows = lines.pair("the numbers of columns and of rows")
    if not (2 <= columns <= MAX_BITS and 1 <= rows <= MAX_BITS):
        lines.refuse(f"a code may have 2 to {MAX_BITS:,} columns, and 1 to {MAX_BITS:,} rows")
    most_in_column, most_in_row = lines.pair("the largest weights of a column and of a row")
    column_weights = lines.weights("column", columns, most_in_column)
    row_weights = lines.weights("row", rows, most_in_row)

    checks: list[list[int]] = [[] for _ in range(rows)]
    line_of_column = []
    for column, weight in enumerate(column_weights):
        for row in lines.positions(f"column {column + 1}", weight, "row", rows):
            checks[row].append(column)
        line_of_column.append(lines.number)
    for row, weight in enumerate(row_weights):
        listed = lines.positions(f"row {row + 1}", weight, "column", columns)
        if listed != checks[row]:
            column = min(set(listed) ^ set(checks[row]))
            lines.refuse(
                f"row {row + 1} and column {column + 1} (line {line_of_column[column]}) "
                "disagree on whether they share a one"
            )
    if lines.ahead:
        lines.number = lines.ahead[0]
        lines.refuse(f"there is more after the last of the {rows} rows")
    return columns, checks


def format_alist(columns: int, checks: list[list[int]]) -> str:
    """The same text for the same matrix, however it was written."""
    checks_of: list[list[int]] = [[] for _ in range(columns)]
    for row, bits in enumerate(checks):
        for bit in bits:
            checks_of[bit].append(row)
    weights = [list(map(len, side)) for side in (checks_of, checks)]
    lines = [[columns, len(checks)], list(map(max, weights)), *weights]
    lines += [[place + 1 for place in places] or [0] for places in checks_of + checks]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def alist_of_matrix(matrix: Any) -> str:
    from scipy import sparse

    refusal = InputError("checks: give an alist file, its text, or a 2-D matrix of 0 and 1")
    try:
        matrix = matrix if sparse.issparse(matrix) else np.asarray(matrix)
        rows = sparse.csr_matrix(matrix, copy=True)
    except (TypeError, ValueError):
        raise refusal from None
    rows.sum_duplicates()
    rows.eliminate_zeros()
    if matrix.ndim != 2 or 0 in rows.shape or np.any(rows.data != 1):
        raise refusal
    if max(rows.shape) > MAX_BITS or rows.nnz > MAX_ONES:
        raise InputError(f"checks: a code may have {MAX_BITS:,} bits and {MAX_ONES:,} ones")
    checks = [bits.tolist() for bits in np.split(rows.indices, rows.indptr[1:-1])]
    return format_alist(rows.shape[1], checks)
