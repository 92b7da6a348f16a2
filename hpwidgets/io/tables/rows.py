"""Which rows below the header hold counts, and which hold units, notes or totals."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import islice

import numpy as np

from .columns import is_units
from .counts import listed, year_or_label
from .numerals import Cell, Row, is_data, is_missing, is_number, is_text, number
from .workbooks import UNCALCULATED

# The rows that are not empty, by the number that a spreadsheet gives them.
Body = dict[int, Row]

_SUMMARY = re.compile(
    r"(grand )?(totals?|sums?|summe|gesamt|means?|averages?|avg|median|min(imum)?|max(imum)?|sd|se|std|stdev"
    r"|notes?|sources?|comments?)\b|[#*]+ ?[a-z]+( |$)",
    re.IGNORECASE,
)
_TOTAL = re.compile(r"(grand )?(totals?|sums?|means?|averages?)\W*$", re.IGNORECASE)


def column_cells(body: Body, column: int, rows: Iterable[int]) -> list[Cell]:
    return [cells[column] if column < len(cells) else "" for cells in map(body.__getitem__, rows)]


def _label(cells: Row) -> str:
    return str(next(cell for cell in cells if cell != ""))


def is_summary(body: Body, row: int) -> bool:
    """A label that the first rows have too, such as the site "SE", marks no summary."""
    label = _label(body[row])
    earlier = (cells for other, cells in islice(body.items(), 300) if other < row)
    return bool(_SUMMARY.match(label)) and not any(label in cells and is_data(cells) for cells in earlier)


def count_rows(body: Body, h: int, p: int, g: int | None, notes: list[str]) -> list[int]:
    """The rows to read from columns h, p and g. A doubtful row stays, so that its fault is reported."""

    def chosen(row: int) -> list[Cell]:
        return [body[row][i] if i is not None and i < len(body[row]) else "" for i in (g, h, p)]

    def is_undated(time: Cell) -> bool:
        return not is_number(time) and year_or_label(time) is None

    def is_footer(row: int) -> bool:
        time, *counts = chosen(row)
        # The column of times may hold their sum, or a year from the text of a note.
        if is_summary(body, row) and (counts == ["", ""] or _TOTAL.match(_label(body[row]))):
            return True
        if not is_undated(time) or UNCALCULATED in counts or not any(map(is_text, body[row])):
            return False
        filled = [cell for cell in body[row] if cell != ""]
        label = _label(body[row])
        if is_summary(body, row):
            return True
        if any(map(is_number, counts)):
            return is_text(label) and ":" in label and not all(map(is_number, counts))
        if g is not None:
            return True
        if all(cell != "" and is_missing(cell) for cell in counts):
            return False
        return len(filled) == 1 or (0 in (h, p) and is_text(label) and " " in label)

    def is_subheading(row: int) -> bool:
        time, *counts = chosen(row)
        if not is_undated(time) or any(map(is_number, counts)):
            return False
        rule = all(re.fullmatch("[-–—=]+", str(cell)) for cell in counts)
        return rule or (any(map(is_text, counts)) and is_units([time, *counts]))

    rows = list(body)
    if rows and is_subheading(rows[0]):
        del rows[0]
    while rows and is_footer(rows[-1]):
        rows.pop()
    if len(rows) > 3 and all(_ends_in_its_sum(column_cells(body, column, rows)) for column in (h, p)):
        if g is None:
            notes.append(f"Row {rows[-1]} is the sum of the rows above. If it is a total, delete it.")
        elif chosen(rows[-1])[0] == "":
            rows.pop()
    if g is not None:
        times = zip(rows, column_cells(body, g, rows), strict=True)
        rows = [row for row, time in times if not (is_missing(time) and all(map(is_missing, chosen(row))))]
    if dropped := sorted(body.keys() - set(rows)):
        notes.append(f"Left out as notes, units or totals: {listed('row', dropped)}.")
    return rows


def _ends_in_its_sum(cells: list[Cell]) -> bool:
    values = np.array([number(cell, ".") or number(cell, ",") for cell in cells], dtype=float)
    with np.errstate(all="ignore"):
        return bool(np.isclose(np.nansum(values[:-1]), values[-1]))
