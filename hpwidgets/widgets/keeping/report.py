"""Pieces of a hand-in's HTML. The page sets the maths in ``authored`` ones and fills in the figures."""

from __future__ import annotations

from html import escape

from ..text import prose


def section(heading: str, *parts: str) -> str:
    return f"<section><h2>{escape(heading)}</h2>{''.join(parts)}</section>"


def authored(text: str) -> str:
    return f'<div class="authored">{prose(text)}</div>'


def written(label: str, text: str | None, remark: str = "") -> str:
    """A student's own words, which stay exactly as typed."""
    body = f'<p class="written">{escape(text)}</p>' if text else '<p class="missing">Nothing given.</p>'
    return f'<div class="entry">{authored(label)}{body}{aside(remark)}</div>'


def aside(words: str) -> str:
    return f'<p class="remark">{escape(words)}</p>' if words else ""


def figures(**source: object) -> str:
    attributes = "".join(f' data-{name}="{escape(str(value))}"' for name, value in source.items())
    return f'<div class="figures"{attributes}></div>'
