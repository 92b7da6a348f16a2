"""Where spaces separate the cells, they may also be inside a name, or stand for an empty cell."""

from __future__ import annotations

import re
from itertools import pairwise

from .columns import is_plain, names_both, plain_names
from .numerals import Row, tidy

_UNIT = re.compile(r"[(\[/].*|per|[ck]?m\^?-?[2²]")
_BEFORE = re.compile(r"no\.|nr\.|#|%|of|per|mean|total|adult|percent(age)?|proportion|parasiti[sz]ed")
_AFTER = re.compile(r"of|densit(y|ies)|counts?|abundance|numbers?|population|size|step|rate|parasiti[sz]ed")
_REMARKS = re.compile(r"(notes?|comments?|remarks?)\W*", re.IGNORECASE)


def with_units(words: list[str], glue: str = " ") -> list[str]:
    """The names, with whatever is in brackets or follows "per" put back on the name before it."""
    names: list[str] = []
    for word in words:
        last = names[-1] if names else ""
        unclosed = len(re.findall(r"[(\[]", last)) > len(re.findall(r"[)\]]", last))
        unit = glue == " " and (_UNIT.fullmatch(word) or last.endswith((" per", "/")))
        if names and (unclosed or unit):
            names[-1] += glue + word
        else:
            names.append(word)
    return names


def _phrases(names: list[str]) -> list[str]:
    """Words such as "density" and "number of" joined to the names that they describe."""
    joined: list[str] = []
    waiting = False
    for name, following in pairwise([*names, ""]):
        word = name.lower().split(" ")[0]
        trails = _AFTER.fullmatch(word) and following.lower() != "of"
        if word.startswith("parasiti") and following.lower() in ("host", "hosts"):
            trails = False
        if joined and (waiting or trails or (word == "%" and not following)):
            joined[-1] += f" {name}"
        else:
            joined.append(name)
        waiting = following.lower() == "of" or bool(
            _BEFORE.fullmatch(name.lower()) and (word == "of" or not trails)
        )
    return joined


def spaced_names(words: list[str], line: str, width: int) -> list[str] | None:
    """A name for each of ``width`` columns, from more words than that; None where there is doubt."""
    wide_apart = [tidy(name) for name in re.split(r"\s{2,}|\t", line.strip().lstrip("# "))]
    if len(wide_apart) == width:
        return wide_apart
    names = _phrases(words)
    for found in words, names:
        # Two unknown words in a row may be one name, and then some other join was wrong.
        sure = found is words or all(is_plain(a) or is_plain(b) or " " in a + b for a, b in pairwise(found))
        if sure and len(found) >= width and all(map(_REMARKS.fullmatch, found[width:])):
            return found
    lead = next((i for i, name in enumerate(names) if not is_plain(name)), len(names))
    if lead <= width < len(names) and names_both(names[:lead]) and not plain_names(names[lead:]):
        return [*names[:lead], " ".join(names[lead:])] if lead >= width - 1 else names[:lead]
    return None


def with_blanks(line: str, full: str) -> Row | None:
    """The cells of a short line, if its spaces show which are empty. ``full`` is a line that has them all."""
    columns = [word.span() for word in re.finditer(r"\S+", full.expandtabs())]
    if full.split(" ") == full.split():
        return list(line.split(" ")) if line.count(" ") == full.count(" ") else None
    cells: Row = [""] * len(columns)
    for word in re.finditer(r"\S+", line.expandtabs()):
        under = [i for i, (start, end) in enumerate(columns) if word.start() < end and start < word.end()]
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = word[0]
    return cells
