"""Cells as numbers: missing values, decimal marks and thousands separators."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable
from itertools import islice

from .asking import DECIMAL, ChoiceNeeded

# A workbook's numbers arrive as floats; everything else is trimmed text.
Cell = str | float
Row = list[Cell]

MARK_NAMES = {".": "point", ",": "comma"}
_MISSING = {"", "na", "n/a", "n.a.", "nan", "#n/a", "#nv", "<na>", "null", "none", "nd", "n.d.", "missing"}
_MISSING |= {"-", "--", "–", "—", "−", ".", "?"}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "．": ".", "，": ","})


def _numeral(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+|[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?")


_NUMERALS = {".": _numeral(".", ","), ",": _numeral(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def tidy(text: str) -> str:
    """Text without invisible characters, and with single plain spaces between its words."""
    return " ".join(
        (text if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE))).split()
    )


def shown(cell: Cell) -> str:
    """A cell, short enough for a message."""
    text = as_text(cell)
    return f"'{text}'" if len(text) <= 40 else f"'{text[:39]}…'"


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def quoted(names: Iterable[str]) -> str:
    first = list(islice(names, 26))
    return ", ".join(map(shown, first[:25])) + ", …" * (len(first) > 25)


def is_percentage(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.endswith("%") and is_number(cell)


def without_percent(cell: Cell) -> Cell:
    return (cell.removesuffix("%").rstrip() or cell) if isinstance(cell, str) else cell


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _MISSING


def number(cell: Cell, mark: str) -> float | None:
    """The value with this decimal mark: NaN if it is missing, None if it is no number."""
    if not isinstance(cell, str):
        return cell
    if cell.replace(mark, "", 1).isdecimal():
        return float(cell.replace(mark, "."))
    if is_missing(cell):
        return math.nan
    text = cell.translate(_SIGNS).removeprefix("'")  # a spreadsheet's prefix for "keep as text"
    return float(text.translate(_TO_PYTHON[mark])) if _NUMERALS[mark].fullmatch(text) else None


def is_number(cell: Cell) -> bool:
    cell = without_percent(cell)
    return not is_missing(cell) and (number(cell, ".") is not None or number(cell, ",") is not None)


def is_text(cell: Cell) -> bool:
    return not is_missing(cell) and not is_number(cell)


def is_data(row: Row) -> bool:
    """Whether a row holds two numbers, or one and a mark for a missing value."""
    values = [cell for cell in row if cell != "" and not is_text(cell)]
    return len(values) >= 2 and any(map(is_number, values))


def evidence(cells: Iterable[tuple[int, Cell]]) -> dict[str, tuple[int, Cell]]:
    """The first (row, cell) that needs a decimal ".", that needs a ",", and that reads both ways: "?"."""
    found: dict[str, tuple[int, Cell]] = {}
    for row, cell in cells:
        if not isinstance(cell, str):
            continue
        point, comma = "." in cell, "," in cell
        # Once a mark is known to be in use, only the other one can bring news.
        if (point and "." not in found) or (comma and "," not in found):
            marks = [mark for mark in MARK_NAMES if number(cell, mark) is not None]
            if marks and not is_missing(cell):
                found.setdefault("?" if len(marks) == 2 else marks[0], (row, cell))
    return found


def decimal_mark(
    counts: list[tuple[int, Cell]], others: Iterable[tuple[int, Cell]], separator: str, notes: list[str]
) -> str:
    """The decimal mark of the counts, from their own spelling or else from the rest of the table."""
    found = evidence(counts)
    if "." in found and "," in found:
        (row, cell), (later, other) = sorted([found["."], found[","]], key=lambda place: place[0])
        raise ValueError(
            f"Decimal points and decimal commas are mixed: row {row} has {shown(cell)} and row {later} has "
            f"{shown(other)}. Write all the numbers one way."
        )
    if "?" not in found or len(found) > 1:
        return "," if "," in found else "."
    row, cell = found["?"]
    used = {mark for _, text in counts if isinstance(text, str) for mark in MARK_NAMES if mark in text}
    if used == {"."} and separator == ",":
        return "."  # plain CSV
    marks = evidence(others).keys() - {"?"}
    usual = "," if separator == ";" else "."
    if not marks and all(
        usual in str(text) and isinstance(text, str) for _, text in counts if is_number(text)
    ):
        marks = {usual}  # every count is written to three decimals
    if len(marks) != 1:
        raise ChoiceNeeded(
            f"The number {shown(cell)} in row {row} is ambiguous: it is {number(cell, '.'):.15g} with a "
            f"decimal point and {number(cell, ','):.15g} with a decimal comma.",
            [DECIMAL],
        )
    (mark,) = marks
    notes.append(f"{shown(cell)} in row {row} was read as having a decimal {MARK_NAMES[mark]}.")
    return mark
