"""Read counts of hosts and parasitoids from CSV, TSV and xlsx files."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Integral

import numpy as np

from ...analysis.fitting.names import mentions, species, time_rank
from ...analysis.fitting.series import Series
from . import delimited, workbooks
from .columns import find_header, names_both, unique_names
from .counts import listed, read_counts, read_generations, year_or_label
from .decoding import MAX_BYTES, Source, decode, load
from .numerals import MARK_NAMES, Cell, Row, decimal_mark, is_number, number, shown, tidy
from .rows import column_cells, count_rows

__all__ = ["MAX_BYTES", "Table", "read_series", "read_table"]

Choice = str | int | None
MAX_COLUMNS = 500


def read_series(
    source: Source,
    hosts: Choice = None,
    parasitoids: Choice = None,
    generation: Choice = None,
    *,
    sheet: Choice = None,
    decimal: str | None = None,
    encoding: str | None = None,
    name: str | None = None,
) -> Series:
    """Read observed counts from a CSV, TSV or xlsx file of up to 20 MB.

    Parameters
    ----------
    source
        A path, bytes or an open file. Its content tells the format.
    hosts, parasitoids, generation
        Columns, by name in any letter case or by position from 0. By default the header decides.
        With ``generation=False`` the rows are consecutive generations.
    sheet
        A workbook's sheet, by name or by position from 0. By default the first that has the counts.
    decimal
        ``"."`` or ``","``, for numbers such as 1,234 that can be read both ways.
    encoding
        Such as ``"cp1250"``, should the detected one be wrong.
    name
        What to call the series; by default the file's name.

    Returns
    -------
    Series
        Missing values and skipped generations are NaN. Its ``notes`` say what was assumed or left out.

    Raises
    ------
    ValueError
        If the file is unreadable, faulty or ambiguous. The message names the cause and the row.
    """
    wanted = [choice for choice in (hosts, parasitoids, generation) if isinstance(choice, str)]
    table = _open(source, sheet, encoding, name, wanted)
    return table.series(hosts, parasitoids, generation, decimal=decimal)


def read_table(
    source: Source, *, sheet: Choice = None, encoding: str | None = None, name: str | None = None
) -> Table:
    """Parse a file, and leave the choice of columns for later. The arguments are those of `read_series`."""
    return _open(source, sheet, encoding, name, [])


def _open(source: Source, sheet: Choice, encoding: str | None, name: str | None, wanted: list[str]) -> Table:
    content, own_name = load(source)
    name = own_name if name is None else name
    if isinstance(content, bytes) and content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _choose_sheet(workbooks.sheets(content), sheet, name, wanted)
    notes: list[str] = []
    rows, separator = delimited.split(
        content if isinstance(content, str) else decode(content, encoding, notes)
    )
    return Table(rows, name, separator, notes)


def _choose_sheet(sheets: dict[str, list[Row]], sheet: Choice, name: str, wanted: list[str]) -> Table:
    titles = list(sheets)
    tables, faults = [], []
    for title in titles if sheet is None else [titles[_find("sheet", sheet, titles, range(len(titles)))]]:
        try:
            tables.append(Table(sheets[title], name, sheet=title, sheets=titles))
        except ValueError as fault:
            faults.append(f"Sheet {shown(title)}: {fault}")
    if not tables:
        raise ValueError(" ".join(faults[:3]) or "The workbook has no sheets of cells.")

    def merit(table: Table) -> tuple[int, bool]:
        known = {_key(column) for column in table.columns}
        return sum(_key(column) in known for column in wanted), names_both(table.columns)

    best = max(tables, key=merit)
    if rivals := [
        shown(table.sheet) for table in tables if table is not best and merit(table) == merit(best)
    ]:
        best.notes.append(f"Sheet {shown(best.sheet)} was read; there is also {listed('sheet', rivals)}.")
    return best


def _key(name: str) -> str:
    return tidy(name).casefold()


def _find(kind: str, choice: object, names: list[str], positions: Sequence[int]) -> int:
    """The position of a column or sheet."""
    if isinstance(choice, str):
        for name, position in zip(names, positions, strict=True):
            if _key(name) == _key(choice):
                return position
    elif isinstance(choice, Integral) and not isinstance(choice, bool) and int(choice) in positions:
        return int(choice)
    raise ValueError(f"There is no {kind} {choice!r}. Choose from {_quoted(names)}.")


def _quoted(names: list[str]) -> str:
    return ", ".join(map(shown, names[:20])) + ", …" * (len(names) > 20)


class Table:
    """A parsed file whose columns are yet to be chosen.

    Attributes
    ----------
    columns
        A unique name for each column that is not empty.
    sheets, sheet
        The names of a workbook's sheets, and of the one read. Both are empty for a text file.
    """

    def __init__(
        self,
        rows: list[Row],
        name: str = "",
        separator: str = "",
        notes: Sequence[str] = (),
        sheet: str = "",
        sheets: Sequence[str] = (),
    ) -> None:
        self.name, self.notes, self.sheet, self.sheets = name, list(notes), sheet, list(sheets)
        self._separator = separator
        header, start = find_header(rows)
        self._header = [] if header is None else rows[header]
        self._body = {i: row for i, row in enumerate(rows[start:], start + 1) if row.count("") < len(row)}
        if not self._body:
            raise ValueError(f"There are no counts below the header in row {start}. Add them and save again.")
        if header is None and any(cell != "" for row in rows[:start] for cell in row):
            self.notes.append(f"The text above row {start + 1} was taken as a title.")
        if self._has_row_names():
            self._header = ["", *self._header]
        used = {i for row in [self._header, *self._body.values()] for i, cell in enumerate(row) if cell != ""}
        if len(used) > MAX_COLUMNS:
            raise ValueError(
                f"The table has more columns than the size limit of {MAX_COLUMNS}. "
                "Give each generation a row, and keep just the columns you need."
            )
        self._names = dict(zip(sorted(used), unique_names(self._header, sorted(used)), strict=True))
        self.columns = list(self._names.values())

    def guess(self) -> dict[str, str | None]:
        """The column for "hosts", "parasitoids" and "generation"; None where it is absent or ambiguous."""
        found = {role: self._candidates(role, []) for role in ("hosts", "parasitoids")}
        found["generation"] = self._candidates("generation", [*found["hosts"], *found["parasitoids"]])
        return {role: self._names[found[role][0]] if len(found[role]) == 1 else None for role in found}

    def series(
        self,
        hosts: Choice = None,
        parasitoids: Choice = None,
        generation: Choice = None,
        *,
        decimal: str | None = None,
    ) -> Series:
        """The counts in these columns. The arguments are those of `read_series`."""
        if decimal not in (None, *MARK_NAMES):
            raise ValueError(f"The decimal mark must be '.' or ',', not {decimal!r}.")
        notes = list(self.notes)
        h, p, g = self._choose(hosts, parasitoids, generation, notes)
        rows = count_rows(self._body, h, p, g, notes)
        if not rows:
            names = _quoted([self._names[h], self._names[p]])
            raise ValueError(f"Columns {names} hold no numbers. Choose other columns.")
        self._check_widths(rows)
        cells = {column: column_cells(self._body, column, rows) for column in (h, p)}
        mark = decimal or decimal_mark(
            [place for column in (h, p) for place in zip(rows, cells[column], strict=True)],
            ((row, cell) for row in rows for cell in self._body[row]),
            self._separator,
            notes,
        )
        counts = np.array([read_counts(self._names[column], rows, cells[column], mark) for column in (h, p)])
        if g is None:
            if empty := sorted(set(range(rows[0], rows[-1])) - self._body.keys()):
                notes.append(
                    f"Empty {listed('row', empty)}: left out. To mark a missed generation, write NA in it."
                )
            return Series(counts[0], counts[1], None, self.name, notes)
        times = read_generations(self._names[g], rows, column_cells(self._body, g, rows), mark, notes)
        order = np.argsort(times)
        return Series(counts[0, order], counts[1, order], times[order], self.name, notes)

    def _sample(self, column: int) -> list[Cell]:
        return column_cells(self._body, column, list(self._body)[:100])

    def _has_row_names(self) -> bool:
        """R writes row numbers 1, 2, 3 with no name above them, not even an empty one."""
        return bool(self._separator and self._header and time_rank(str(self._header[0])) != 0) and all(
            len(row) == len(self._header) + 1
            and row[0] == str(i)
            and row[-1] != ""
            and self._separator != ","
            for i, row in enumerate(self._body.values(), 1)
        )

    def _counts_up(self, column: int) -> bool:
        """Whether a column looks like generations: distinct whole numbers, mostly one apart."""
        values = [
            number(cell, ".") if is_number(cell) else year_or_label(cell) for cell in self._sample(column)
        ]
        steps = np.diff(sorted(value for value in values if value is not None and abs(value) < 1e15))
        return bool(steps.size and (steps >= 1).all() and 2 * (steps == 1).sum() >= steps.size)

    def _candidates(self, role: str, taken: list[int]) -> list[int]:
        """The columns that could play a role. Only a single one is a match."""
        free = {column: name for column, name in self._names.items() if column not in taken}
        if not self._header:
            numeric = [column for column in self._names if any(map(is_number, self._sample(column)))]
            dates = [c for c in self._names if c not in numeric and self._counts_up(c)]
            timed = len(numeric) > 2 and self._counts_up(numeric[0])
            if role == "generation":
                return [column for column in (numeric[:1] if timed else dates) if column in free]
            pair = numeric[timed:]
            rest = [column for column in pair if column in free]
            return [pair[role == "parasitoids"]] if len(pair) == len(rest) == 2 else rest
        if role == "generation":
            ranks = {column: rank for column, name in free.items() if (rank := time_rank(name)) is not None}
            if ranks:
                return [column for column, rank in ranks.items() if rank == min(ranks.values())]
            return [
                column for column in list(free)[:1] if not mentions(free[column]) and self._counts_up(column)
            ]
        plain = [column for column, name in free.items() if species(name) == role]
        # A column of species names may be called "Host" too.
        return [column for column in plain if any(map(is_number, self._sample(column)))] or plain

    def _choose(
        self, hosts: Choice, parasitoids: Choice, generation: Choice, notes: list[str]
    ) -> tuple[int, int, int | None]:
        choices = {"hosts": hosts, "parasitoids": parasitoids, "generation": generation}
        if generation is False:
            del choices["generation"]
        chosen = {
            role: _find("column", choice, self.columns, list(self._names))
            for role, choice in choices.items()
            if choice is not None
        }
        for role in [role for role in choices if role not in chosen]:
            found = self._candidates(role, list(chosen.values()))
            if len(found) == 1:
                chosen[role], name = found[0], self._names[found[0]]
                if not self._header:
                    notes.append(f"There is no header, so {name} was taken as the {role}.")
                elif role == "generation" and time_rank(name) is None:
                    notes.append(
                        f"Column {shown(name)} counts in steps of one, and was taken as the generation."
                    )
            elif found or role != "generation":
                raise ValueError(self._ambiguity(role, found))
            else:
                notes.append("No column of generations was found, so the rows were taken as consecutive.")
        if len(set(chosen.values())) < len(chosen):
            raise ValueError(
                "One column was chosen twice. Hosts, parasitoids and generation each need their own."
            )
        return chosen["hosts"], chosen["parasitoids"], chosen.get("generation")

    def _ambiguity(self, role: str, found: list[int]) -> str:
        if found:
            cause = f"the {role} could be any of {_quoted([self._names[column] for column in found])}"
        else:
            cause = f"none of {_quoted(self.columns)} is plainly the count of {role}"
        fix = "generation=" if role == "generation" else "hosts= and parasitoids="
        return f"The columns are ambiguous: {cause}. Choose the columns by name or position ({fix})."

    def _check_widths(self, rows: list[int]) -> None:
        """An unquoted 1,234 or 2,5 in a CSV file pushes the later numbers into the wrong columns."""
        if self._separator not in (",", " "):
            return
        width = len(self._header or self._body[rows[0]])
        for row in rows:
            cells = self._body[row]
            if len(cells) > width and any(map(is_number, cells[width:])):
                raise ValueError(
                    f"Row {row} has {len(cells)} cells where the table has {width} columns: "
                    f"{shown(self._separator.join(map(str, cells)))}. Remove separators from inside numbers, "
                    "put such numbers in quotes, or give every column a name."
                )
