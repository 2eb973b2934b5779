# SPDX-License-Identifier: GPL-3.0-or-later
"""From a cell to its number or label, and from a label to a cell."""

import math
import re
import unicodedata
import warnings

from ..support.errors import InputError
from .rows import Row, Table

_MISSING = {"", "-", "--", "nan", "na", "n/a", "#n/a", "none", "null", "nolock"}
_DECIMAL = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?P<mark>[.,])(\d{2,3}(?P=mark))*\d{3}(?P<zeros>[.,]0+)?")
_POWER_OF_TEN = re.compile("(?:[x*\N{MULTIPLICATION SIGN}\N{MIDDLE DOT}]|^)10(?:\\^|(?=-))\\(?")
_SPELLING = str.maketrans(
    "\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}",
    "---",
    " \t\N{ZERO WIDTH SPACE}\N{RIGHT SINGLE QUOTATION MARK}'\"=",
)
_FORMULA_STARTS = ("=", "+", "-", "@")


def label_cell(label: str) -> str:
    """With an apostrophe, if a spreadsheet would otherwise run the label as a formula."""
    return f"'{label}" if label.lstrip().startswith(_FORMULA_STARTS) else label


def label_of(cell: str) -> str:
    return cell[1:] if label_cell(cell[1:]) == cell else cell


def _normal(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).lower().translate(_SPELLING)


def is_missing(cell: str) -> bool:
    return _normal(cell) in _MISSING


class Numbers:
    """Reads one table's numbers. A missing one is NaN.

    Levels and rates never reach 1000, so their "." or "," is a decimal mark. Read them
    first: the mark that they use tells what a count such as 1.000 means.
    """

    def __init__(self, table: Table) -> None:
        self._table = table
        self._marks: set[str] = set()
        self._group_marks: set[str] = set()

    def learn_grouping(self, columns: list[int]) -> None:
        """Finds the thousands separator that any of these counts gives away."""
        texts = [_normal(row.cells[column]) for row in self._table.rows for column in columns]
        all_grouped = not any(re.fullmatch(r"\d{4,}", text) for text in texts)
        for grouped in filter(None, map(_GROUPED.fullmatch, texts)):
            text, mark = grouped[0], grouped["mark"]
            # A count is whole, so 78,650 is no fraction. But 12.500 may be a mean of counts.
            is_no_fraction = not text.endswith("000") and (all_grouped or mark == ",")
            if text.count(mark) > 1 or mark == self._table.separator or is_no_fraction:
                self._group_marks.add(mark)
        self._group_marks -= self._marks

    def level_db(self, row: Row, column: int) -> float:
        level_db = self._decimal(row, column, _normal(row.cells[column]).removesuffix("db"))
        if abs(level_db) > 200:
            raise self._refusal(row, column, "is out of range; give -200 to 200 dB")
        return level_db

    def rate(self, row: Row, column: int, percent: bool) -> float:
        text = _normal(row.cells[column]).removeprefix("<")
        self._check_not_split(row, column)
        rate = self._decimal(row, column, text.removesuffix("%"))
        rate /= 100 if percent or text.endswith("%") else 1
        if rate < 0 or rate > 1:
            raise self._refusal(row, column, "is no error rate; give 0 to 1, or mark it with %")
        return rate

    def are_rates(self, rows: list[Row], column: int, percent: bool) -> bool:
        """Whether most cells of a column are. A typing error among them is then refused."""
        probe = Numbers(self._table)

        def is_rate(row: Row) -> bool:
            try:
                return probe.rate(row, column, percent) < 1
            except InputError:
                return False

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            found = [is_rate(row) for row in rows if not is_missing(row.cells[column])]
        return sum(found) > len(found) / 2

    def count(self, row: Row, column: int) -> float:
        text = _normal(row.cells[column])
        if grouped := _GROUPED.fullmatch(text):
            mark = grouped["mark"]
            is_known = mark in self._group_marks or self._marks == {".", ","} - {mark}
            if text.count(mark) > 1 or grouped["zeros"] or is_known:
                text = text.removesuffix(grouped["zeros"] or "").replace(mark, "")
            else:
                raise self._refusal(
                    row, column, "may mean thousands or a fraction; give digits only"
                )
        count = self._decimal(row, column, text)
        if count < 0 or count == math.inf or count % 1 > 0:
            raise self._refusal(row, column, "is no count; give a whole number, 0 or more")
        return count

    def _decimal(self, row: Row, column: int, text: str) -> float:
        if text in _MISSING:
            return math.nan
        if power := _POWER_OF_TEN.search(text):
            text = f"{text[: power.start()] or 1}e{text[power.end() :].removesuffix(')')}"
        # Spaces may group digits in threes; any others lie between two numbers.
        two_numbers = re.search(r"\d\s+(?!\d{3}(?!\d))[\d.,]", row.cells[column])
        if two_numbers or len(text) > 100 or not _DECIMAL.fullmatch(text):
            raise self._refusal(row, column, "is not a number; write it like 4.5 or 1.2e-3")
        for mark in {".", ","}.intersection(text).difference(self._marks):
            if self._marks:
                doubt = "decimal points and commas are mixed; both are read as decimal marks"
                warnings.warn(str(self._table.error(row, doubt)), stacklevel=2)
            self._marks.add(mark)
        return float(text.replace(",", "."))

    def _check_not_split(self, row: Row, column: int) -> None:
        """An unquoted 0,012 fills two cells, and can go unseen where the next was empty."""
        if self._table.separator == "," and "." not in self._marks:
            pair = ",".join(row.cells[column : column + 2])
            if row.cells[column].isdigit() and re.fullmatch(r"0,0\d+|[1-9],\d+[eE]-\d+", pair):
                raise self._table.error(
                    row,
                    f"{pair} may be one number or two cells; "
                    "with decimal commas, separate the cells with semicolons",
                )

    def _refusal(self, row: Row, column: int, complaint: str) -> Exception:
        heading = self._table.header.cells[column]
        return self._table.error(row, f"{row.cells[column][:40]!r} under {heading!r} {complaint}")
