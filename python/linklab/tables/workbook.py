# SPDX-License-Identifier: GPL-3.0-or-later
"""From the sheets of an .xlsx workbook to tables."""

import csv
import io
import warnings
import zipfile
from pathlib import Path
from typing import Any

from ..support.errors import InputError
from .rows import MAX_ROWS, NoHeader, Origin, Table, split_table
from .text import MAX_BYTES

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MOST_COLUMNS = 1000


def is_workbook(content: bytes) -> bool:
    return content.startswith(_WORKBOOK_STARTS)


def workbook_tables(path: Path, content: bytes, sheet: str | None) -> list[Table]:
    """The named sheet, or every visible one that holds a table."""
    tables, others = [], []
    for title, text in _sheets(path, content, sheet).items():
        try:
            if text.strip():
                tables.append(split_table(Origin(path, title, "row"), text))
        except NoHeader as error:
            others.append((title, error))
    if not tables:
        raise others[0][1] if others else InputError(f"{path}: no sheet holds anything")
    if others:
        titles = ", ".join(repr(title) for title, _ in others)
        warnings.warn(f"{path}: sheet {titles}: left out, for want of a header", stacklevel=2)
    return tables


def _sheets(path: Path, content: bytes, wanted: str | None) -> dict[str, str]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise InputError(f"{path}: too large; it may unpack to {MAX_BYTES // 10**6} MB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and charts that openpyxl does not know
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return {sheet.title: _text(sheet) for sheet in _chosen(path, book.worksheets, wanted)}
    except InputError:
        raise
    except Exception:  # openpyxl raises a dozen kinds for a damaged file
        raise InputError(
            f"{path}: this is a damaged or locked workbook, or one of another kind than .xlsx; "
            "save the sheet as CSV or .xlsx"
        ) from None


def _chosen(path: Path, sheets: list[Any], wanted: str | None) -> list[Any]:
    if wanted is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    by_name = {str(number): sheet for number, sheet in enumerate(sheets, start=1)}
    by_name |= {sheet.title.strip().casefold(): sheet for sheet in sheets}
    if (name := wanted.strip().casefold()) not in by_name:
        titles = ", ".join(repr(sheet.title) for sheet in sheets)
        raise InputError(f"--sheet: {path} has no sheet {wanted!r}; use {titles}")
    return [by_name[name]]


def _text(sheet: Any) -> str:
    """Cells between tabs, with a line for each row. Ends where the table is sure to be too long."""
    sheet.reset_dimensions()  # some programs state a wrong size
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    filled_rows = 0
    for row in sheet.iter_rows():
        cells = [_cell_text(cell) for cell in row[:_MOST_COLUMNS]]
        writer.writerow(cells)
        filled_rows += any(cells)
        if filled_rows > MAX_ROWS + 1000:
            break
    return text.getvalue()


def _cell_text(cell: Any) -> str:
    if cell.value is None:
        return ""
    # A cell that shows 7.8% holds 0.078; one with a "%" in quotes holds what it shows.
    if isinstance(cell.value, int | float) and "%" in (cell.number_format or ""):
        is_literal = '%"' in cell.number_format or "\\%" in cell.number_format
        return f"{cell.value * (1 if is_literal else 100):.15g}%"
    return " ".join(str(cell.value).split())
