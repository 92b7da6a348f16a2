"""Which row is the header, and what each column is called."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from numbers import Integral

from ...analysis.fitting.names import is_parasitism, mentions, species, time_rank
from .asking import ChoiceNeeded, choose
from .numerals import Cell, Row, is_data, is_number, is_text, quoted, tidy

_UNIT = re.compile(
    r"[(\[].*[)\]]|.*(\bper\b|/).*|(count|number|individual|ind|no|n|#|year|density|unit|%|percent|proportion)s?\.?"
)
_SEARCHED_ROWS = 300


def is_units(row: Row) -> bool:
    return all(isinstance(cell, str) and _UNIT.fullmatch(cell[:99].lower()) for cell in row if is_text(cell))


def names_both(row: Sequence[Cell]) -> bool:
    roles = [mentions(cell) for cell in row if isinstance(cell, str) and is_text(cell)]
    return sum(map(bool, roles)) >= 2 and len(set().union(*roles)) == 2


def is_plain(name: Cell) -> bool:
    """Whether a name plainly tells its column's role."""
    return species(str(name)) is not None or time_rank(str(name)) is not None or is_parasitism(str(name))


def plain_names(row: Sequence[Cell]) -> int:
    return sum(map(is_plain, row))


def find_header(rows: list[Row]) -> tuple[int | None, int]:
    """The index of the header, if there is one, and of the first row of the body."""
    filled = [i for i, row in enumerate(rows) if row.count("") < len(row)][:_SEARCHED_ROWS]
    if not filled:
        raise ValueError("The file is empty. Choose one with a column of hosts and one of parasitoids.")
    head = {i: rows[i][:500] for i in filled}
    texts = {i: sum(map(is_text, row)) for i, row in head.items()}
    wordy = [i for i in filled if texts[i] >= 2 and texts[i] > sum(map(is_number, head[i]))]
    # Numbers above a row that names both species belong to a preamble, such as "Plot, 3, Year, 1998".
    both = [i for i in wordy if not is_data(head[i]) and names_both(head[i])]
    named = max(both, key=lambda i: plain_names(head[i]), default=-1)
    data = [i for i in filled if is_data(head[i])]
    first = next((i for i in data if i > named), data[0] if data else len(rows))
    above = [i for i in wordy if i < first]
    if not above:
        labels = next((i for i in wordy if first < i < first + 10 and not any(map(is_number, head[i]))), -1)
        if labels >= 0 and data[-1] > labels and all(is_text(head[i][0]) for i in data if i < labels):
            return labels, labels + 1
        if not data:
            raise ValueError(
                "No table was found. It needs a column of host counts and one of parasitoid counts, "
                "separated by commas, semicolons or tabs."
            )
        return None, first

    def merit(i: int) -> tuple[int, ...]:
        plain = plain_names(head[i])
        covered = sum(a != "" and b != "" for a, b in zip(head[i], head.get(first, head[i]), strict=False))
        wordy_only = not any(map(is_number, head[i]))
        return plain if plain > 1 else 0, covered, names_both(head[i]), not is_units(head[i]), wordy_only, i

    header = max(above, key=merit)
    return header, header + 1


def key(name: str) -> str:
    return tidy(name).casefold()


def find(kind: str, choice: object, names: Mapping[int, str], argument: str) -> int:
    """The position of the column, species or sheet that was given for an argument."""
    if isinstance(choice, str):
        for form in str, key, lambda name: key(name).lstrip("# "), lambda name: key(name.split(" (")[0]):
            found = [position for position, name in names.items() if form(name) in (choice, key(choice))]
            if len(found) == 1:
                return found[0]
        if choice.startswith("#"):
            return find(kind, choice.lstrip("# "), names, argument)
    elif isinstance(choice, Integral) and not isinstance(choice, bool) and int(choice) in names:
        return int(choice)
    raise ChoiceNeeded(
        f"There is no {kind} {choice!r}.", [choose(f"from {quoted(names.values())}", argument)]
    )


def unique_names(header: Sequence[Cell], positions: Sequence[int]) -> list[str]:
    """A name for each column; where there is none, or it is taken, the column's letter helps out."""
    names: dict[str, str] = {}
    for position in positions:
        cell = header[position] if position < len(header) else ""
        name = (cell if isinstance(cell, str) else f"{cell:g}") or f"Column {_letter(position)}"
        while name.casefold() in names:
            name += f" (column {_letter(position)})"
        names[name.casefold()] = name
    return list(names.values())


def _letter(position: int) -> str:
    return (_letter(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)
