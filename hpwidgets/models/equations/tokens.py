"""A line of typed maths as numbers, names and signs. Any other character is refused."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

_SPELLINGS = {
    "*": "×·⋅∙•∗",
    "/": "÷∕⁄",
    "-": "−–—‐‑",
    "'": "′’‘´`ʹ",
    "(": "[{",
    ")": "]}",
    "": "\u200b\ufeff",
}
_PLAIN = str.maketrans({other: plain for plain, others in _SPELLINGS.items() for other in others})
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[^\W\d_]\w*(?: *')*)"
    r"|(?P<sign>\*\*|[-+*/^(),=])"
    r"|(?P<other>\S)"
)
_MENDS = {
    "\\": "Write it without LaTeX, as in exp(-a*P) or a/b.",
    "√": "Write sqrt(...).",
    "%": "Write a share as a fraction, such as 0.25.",
    ".": "Functions are plain names, such as exp(...), and products take *.",
    "'": "A prime goes straight after H or P.",
    **dict.fromkeys("<>≤≥|", "For a threshold, use min(...) or max(...)."),
}


class EquationError(ValueError):
    """A mistake in a model's text. ``line`` counts from 1, and is None if no one line is at fault."""

    def __init__(self, problem: str, line: int | None = None) -> None:
        super().__init__(problem if line is None else f"Line {line}: {problem}")
        self.line = line


class Token(NamedTuple):
    """``kind`` is "number", "name", "sign" or "end". ``at`` is its place in the line."""

    kind: str
    text: str
    at: int


def plain_spelling(line: str) -> str:
    """The line with ×, −, ′, ² and their like as they are on any keyboard."""
    line = re.sub("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda raised: f"^({raised[0].translate(_RAISED)})", line)
    # Maths that is pasted from a document comes in italic letters and odd spaces.
    return unicodedata.normalize("NFKC", line.translate(_PLAIN)).translate(_PLAIN)


def tokens_of(text: str, line: int) -> list[Token]:
    found = []
    for match in _TOKEN.finditer(text):
        if match.lastgroup == "other":
            shown = match[0] if match[0].isprintable() else f"the character U+{ord(match[0]):04X}"
            raise EquationError(f"{shown} cannot be used here. {_MENDS.get(shown, '')}".strip(), line)
        spelt = "^" if match[0] == "**" else match[0].replace(" ", "")
        found.append(Token(match.lastgroup or "", spelt, match.start()))
    return [*found, Token("end", "", len(text))]
