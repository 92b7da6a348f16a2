"""From the chosen columns of a table to checked counts and generations."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from ...analysis.inputs import MAX_GENERATIONS
from .numerals import MARK_NAMES, Cell, is_missing, is_number, number, shown
from .workbooks import UNCALCULATED

_DATE = re.compile(
    r"(\d{4})(?:[-/.]\d\d?[-/.]\d\d?(?:[T ]\d[\d:.+Z -]*)?|[-/–]\d\d|[-/–]\d{4})"
    r"|(?:\d\d?[-/.] ?\d\d?[-/.] ?|\d\d?/|(?:\d\d?\.?[- ])?[^\W\d]{3,9}\.?[- ](?:\d\d?,? )?)(\d{4})"
    r"(?: \d\d?:[\d:]+(?: [AP]M)?)?"
)
_LABELLED = re.compile(r"(?:generation|gen\.?|year|g|f|t) ?(\d{1,9})", re.IGNORECASE)


def listed(word: str, values: Sequence[object]) -> str:
    """Such as "row 3" or "rows 3, 4, 5, 6, 7 and 2 more"."""
    more = f" and {len(values) - 5:,} more" if len(values) > 5 else ""
    return f"{word}{'s' * (len(values) > 1)} {', '.join(map(str, values[:5]))}{more}"


def read_counts(name: str, rows: list[int], cells: list[Cell], mark: str) -> np.ndarray:
    values = [number(cell, mark) for cell in cells]
    for row, cell, value in zip(rows, cells, values, strict=True):
        if value is None or value < 0 or value == math.inf:
            raise ValueError(
                f"In row {row}, column {shown(name)} has {shown(cell)}{_fault(cell, value, mark)}"
            )
    counts = np.array(values, dtype=float)
    if np.isnan(counts).all():
        raise ValueError(f"Column {shown(name)} holds no numbers. Fill it in, or choose another column.")
    return counts


def _fault(cell: Cell, value: float | None, mark: str) -> str:
    fix = "Correct it, or write NA if the count is missing."
    if cell == UNCALCULATED:
        return ". Open the workbook in a spreadsheet program and save it again."
    if value is not None and value < 0:
        return f", but a count cannot be negative. {fix}"
    if value is not None or str(cell).lower().lstrip("+-") in ("inf", "infinity", "∞"):
        return f", but a count must be finite. {fix}"
    if is_number(cell):
        return f", which is not a number with a decimal {MARK_NAMES[mark]}. Choose the other decimal mark."
    return f", which is text and not a number. {fix}"


def year_or_label(cell: Cell) -> float | None:
    """The year of a date, or the number in a label such as "Gen 3"."""
    match = _LABELLED.fullmatch(str(cell)) or _DATE.fullmatch(str(cell))
    return float(match[match.lastindex or 0]) if match else None


def read_generations(
    name: str, rows: list[int], cells: list[Cell], mark: str, notes: list[str]
) -> np.ndarray:
    """Distinct whole numbers, in the order of the rows."""
    seen: dict[float, int] = {}
    dated = False
    other = "," if mark == "." else "."
    for row, cell in zip(rows, cells, strict=True):
        value = number(cell, mark)
        # Being whole settles the decimal mark: "2.001" is a year, and "3,0" is 3.
        if value is None or (not value.is_integer() and re.fullmatch(r"(1[.,][5-9]|2[.,]0)\d\d", str(cell))):
            value = number(cell, other)
        if value is None:
            value = year_or_label(cell)
            dated = dated or not _LABELLED.fullmatch(str(cell))
        if value is None or not value.is_integer() or abs(value) >= 1e15:
            place = f"In row {row}, column {shown(name)} has"
            if cell == UNCALCULATED:
                raise ValueError(f"{place} {cell}{_fault(cell, None, mark)}")
            if is_missing(cell):
                raise ValueError(f"{place} no generation for the counts. Fill it in, or delete the row.")
            raise ValueError(
                f"{place} {shown(cell)}, but a generation must be a whole number or a year. "
                "Correct it, or take the rows as consecutive (generation=False)."
            )
        if value in seen:
            raise ValueError(
                f"{'Year' if dated else 'Generation'} {value:.0f} is repeated: column {shown(name)} has it "
                f"in row {seen[value]} and row {row}. Keep just one row for each generation, "
                "or take the rows as consecutive (generation=False)."
            )
        seen[value] = row
    first, last = min(seen), max(seen)
    if last - first > MAX_GENERATIONS:
        raise ValueError(
            f"Column {shown(name)} runs from {first:.0f} in row {seen[first]} to {last:.0f} in row "
            f"{seen[last]}, over the size limit of {MAX_GENERATIONS:,} generations. Check those two rows."
        )
    times = np.array(list(seen))
    if dated:
        notes.append(f"The dates in column {shown(name)} were read as years.")
    if (np.diff(times) < 0).any():
        notes.append(f"The rows were sorted by column {shown(name)}.")
    if last - first >= len(times):
        skipped = np.setdiff1d(np.arange(first, last + 1), times).astype(int).tolist()
        notes.append(f"There is no row for {listed('generation', skipped)}: left as a gap.")
    return times
