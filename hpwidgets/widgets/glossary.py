"""The terms that open an explanation where they stand. static/glossary.js shows it."""

from __future__ import annotations

import re
import tomllib
from pathlib import Path

ENTRIES: dict[str, str] = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def headword(term: str) -> str | None:
    word = " ".join(term.lower().split())
    return next(
        (form for form in (word, word.removesuffix("s"), word.removesuffix("es")) if form in ENTRIES), None
    )


def with_terms(html: str) -> str:
    """Escaped text with each [[term]] or [[words|term]] marked. Other double brackets stay as they are."""

    def marked(found: re.Match[str]) -> str:
        if (word := headword(found[2] or found[1])) is None:
            return found[0]
        return f'<dfn role="button" tabindex="0" aria-expanded="false" data-term="{word}">{found[1]}</dfn>'

    return re.sub(r"\[\[([^\[\]|]+)(?:\|([^\[\]|]+))?\]\]", marked, html)
