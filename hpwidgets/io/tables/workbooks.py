"""From an xlsx workbook to rows of cells."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from typing import Any

from .decoding import SAVE_AS
from .delimited import MAX_ROWS
from .numerals import Cell, Row, tidy

MAX_UNPACKED_BYTES = 100_000_000
MAX_CELLS = 3_000_000
MAX_COLUMNS = 500
UNCALCULATED = "a formula with no saved result"
_EMPTY_FORMULA = re.compile(rb"(</f>|<f\b[^<>]*/>)\s*(<v\s*/>|<v></v>|</c>)")


class _Refusal(ValueError):
    """Our own message, to be told from whatever a damaged workbook makes openpyxl raise."""


def sheets(content: bytes) -> dict[str, list[Row]]:
    """The rows of every sheet, by name. Hidden sheets come last."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            return _read(content)
    except _Refusal as refusal:
        raise ValueError(str(refusal)) from None
    except Exception as error:
        raise ValueError(f"The workbook is damaged or incomplete, and cannot be opened. {SAVE_AS}") from error


def _read(content: bytes) -> dict[str, list[Row]]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise _too_large(f"{MAX_UNPACKED_BYTES // 10**6} MB when unpacked")
        if not any(re.fullmatch(r"xl/workbook\w*\.xml", name) for name in archive.namelist()):
            raise _Refusal(f"This is a zip archive or another kind of document, such as .ods. {SAVE_AS}")
        parts = (archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/"))
        suspect = any(map(_EMPTY_FORMULA.search, parts))

    def opened(values: bool) -> Any:
        return load_workbook(io.BytesIO(content), read_only=True, data_only=values, keep_links=False)

    book, formulas = opened(values=True), opened(values=False) if suspect else None
    found, cells = {}, 0
    for sheet in sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
        sheet.reset_dimensions()  # some programs state a wrong size
        rows: list[Row] = []
        for values in sheet.iter_rows(values_only=True):
            cells += len(values)
            if cells > MAX_CELLS or len(rows) >= MAX_ROWS:
                raise _too_large(f"{MAX_CELLS:,} cells or {MAX_ROWS:,} rows")
            rows.append([as_cell(value) for value in values])
        if formulas is not None:
            _mark_uncalculated(rows, sheet, formulas[sheet.title])
        found[sheet.title] = rows
    return found


def _too_large(limit: str) -> _Refusal:
    return _Refusal(f"The workbook is over the size limit of {limit}. Copy the counts to a new file.")


def as_cell(value: Any) -> Cell:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return f"{value:%Y-%m-%d}" if isinstance(value, datetime.date) else tidy(str(value))


def _mark_uncalculated(rows: list[Row], results: Any, formulas: Any) -> None:
    """Scripts write formulas without results, and these would pass for missing values."""
    formulas.reset_dimensions()
    for row, saved, written in zip(rows, results.iter_rows(), formulas.iter_rows(), strict=True):
        for column, (result, formula) in enumerate(zip(saved, written, strict=True)):
            if formula.data_type == "f" and result.value is None and result.data_type == "n":
                row[column] = UNCALCULATED
