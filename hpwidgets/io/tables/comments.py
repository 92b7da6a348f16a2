"""Lines that begin with #, and headers that are written as a comment or a title."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...analysis.fitting.names import mentions, time_rank
from .columns import is_units, names_both, plain_names
from .delimited import Grid
from .numerals import Cell, Row, as_text, is_data, is_missing, is_number, is_text, tidy
from .spacing import spaced_names, with_units

_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#{3,}")
_PROSE = re.compile(r"\b(and|the|from|for|with|by|on|at|then|versus|vs|are|is|was|were|our|their)\b|&", re.I)
_TRAILING = re.compile(r"(.*?)\s+#(\s.*)?")


def comment_rows(rows: list[Row]) -> set[int]:
    """The indices of the rows that are comments. A label such as "#1" is none, nor is "#N/A"."""
    marked = {i for i, row in enumerate(rows) if row and str(row[0]).startswith("#")}
    if not marked:
        return marked
    plain = next((row for i, row in enumerate(rows) if i not in marked and is_data(row)), None)

    def is_comment(row: Row) -> bool:
        first = str(row[0])
        if is_missing(first) or _SPREADSHEET_ERROR.fullmatch(first):
            return first.startswith("###") and not any(map(is_number, row))
        if plain is None:
            return not is_data(row)
        return first == "#" or first.startswith("# ") or not is_data(row) or is_number(plain[0])

    return {i for i in marked if is_comment(rows[i])}


def without_remark(row: Row, separator: str) -> Row:
    """A row without the comment that follows its last number."""
    for i, cell in enumerate(row):
        if isinstance(cell, str) and "#" in cell and i:
            if separator == " " and re.fullmatch(r"#|#[a-z].*", cell):
                return row[:i]
            if (match := _TRAILING.fullmatch(cell)) and is_number(match[1]):
                return [*row[:i], match[1]]
    return row


def _line(grid: Grid, index: int) -> str:
    return grid.lines[index] if grid.lines else "\t".join(map(as_text, grid.rows[index]))


def _has_time(names: Sequence[Cell]) -> bool:
    return any(time_rank(str(name)) is not None for name in names)


def is_title(row: Row) -> bool:
    """Between spaces, "Hosts and parasitoids" splits into as many cells as a header would."""
    return any(_PROSE.fullmatch(str(cell)) for cell in row) and not _has_time(row)


def _names(grid: Grid, index: int, width: int) -> Sequence[str] | None:
    """The line as a header for so many columns. It need not be separated as the rows are."""
    own = [as_text(cell) for cell in grid.rows[index]]
    while own[-1] == "":
        own.pop()
    bare = [own[0].lstrip("# "), *own[1:]]
    if grid.separator != " " and len(own) > 1 and len(own) >= width:
        return bare if bare[0] else own
    line = re.sub(r"^[#\s]*([\w ]+: )?", "", _line(grid, index).replace('"', ""))
    for separator in "\t;,| ":
        names = [tidy(name) for name in line.strip(separator).split(separator)]
        if separator == " ":
            words = with_units(line.replace(",", " ").split())
            names = words if len(words) <= width else spaced_names(words, line, width) or []
        known = separator == grid.separator or plain_names(names) == width or _has_time(names)
        if len(names) == width and known and not any(map(_PROSE.fullmatch, names)):
            return names
    # As in "# Hosts Parasitoids" over a column of row numbers, which the caller checks.
    return bare[not bare[0] :] if len(bare) - (not bare[0]) == width - 1 and plain_names(bare) > 1 else None


def loose_header(grid: Grid, candidates: list[int], width: int) -> tuple[int, Row] | None:
    """The comment or title that names the columns, as numpy.savetxt writes one."""
    found = {
        i: list[str | float](names)
        for i in candidates
        if (names := _names(grid, i, width)) and all(is_text(name) or name == "" for name in names)
    }
    found = {
        i: names
        for i, names in found.items()
        if plain_names(names) > 1 or not (_PROSE.search(_line(grid, i)) and grid.separator == " ")
    }
    best = max(found, key=lambda i: (plain_names(found[i]), not is_units(found[i]), i), default=None)
    return None if best is None else (best, found[best])


def speaks_of_order(grid: Grid, index: int) -> bool:
    """Whether a line that is no header may still say which column is which."""
    line = _line(grid, index)
    words = re.findall(r"\w+", line[:500])
    if not names_both(words):
        return False
    first = next(filter(None, map(mentions, words)))
    listing = not _PROSE.search(line) and plain_names(words) > 2
    return listing or (first == {"parasitoids"} and (grid.separator == " " or line.lstrip().startswith("#")))
