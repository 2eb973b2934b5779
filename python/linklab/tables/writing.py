# SPDX-License-Identifier: GPL-3.0-or-later
"""Rows as the text of a CSV file."""

import csv
import io
import math
from collections.abc import Sequence
from typing import Any

from .cells import label_cell


def csv_text(rows: Sequence[dict[str, Any]]) -> str:
    text = io.StringIO()
    columns = list(dict.fromkeys(name for row in rows for name in row))
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows({name: _cell(value) for name, value in row.items()} for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return " ".join(map(str, value))
    if isinstance(value, str):
        return label_cell(value)
    return None if isinstance(value, float) and math.isnan(value) else value
