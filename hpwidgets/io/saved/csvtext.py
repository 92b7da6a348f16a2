"""Columns as CSV that is safe to open in a spreadsheet."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any

import numpy as np

_ROWS_AT_ONCE = 50_000
# Where the list separator is a semicolon or a tab, a spreadsheet starts a new cell after those too.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")


def csv_pieces(columns: Mapping[str, Any]) -> Iterator[str]:
    """The file in pieces, since an orbit diagram has a million rows. Numbers keep every digit."""
    arrays = [
        column if isinstance(column, np.ndarray) else np.fromiter(column, dtype=object)
        for column in columns.values()
    ]
    rows = max(map(len, arrays))
    header = ",".join(map(_cell, columns)) + "\r\n"
    words = itertools.chain([header], *(array for array in arrays if array.dtype.kind in "OU"))
    # Excel needs the mark to read anything beyond ASCII, and other readers are better off without it.
    yield header if all(str(word).isascii() for word in words) else "\ufeff" + header
    for first in range(0, rows, _ROWS_AT_ONCE):
        cells = [_cells(array[first : first + _ROWS_AT_ONCE]) for array in arrays]
        yield "\r\n".join(map(",".join, zip(*cells, strict=True))) + "\r\n"


def _cells(column: np.ndarray) -> list[str]:
    if column.dtype.kind == "O":
        values = column.tolist()
        texts = {value: _cell(value) for value in {value for value in values if isinstance(value, str)}}
        return [texts[value] if isinstance(value, str) else _cell(value) for value in values]
    distinct, places = np.unique(column, return_inverse=True)
    return np.array([_cell(value) for value in distinct.tolist()], dtype=object)[places].tolist()


def _cell(value: object) -> str:
    if isinstance(value, float | Real):
        return str(value) if value == value else ""
    text = _FORMULA_START.sub(r"\1'", "" if value is None else str(value))
    return '"{}"'.format(text.replace('"', '""')) if re.search(r'[",;\t\r\n]', text) else text
