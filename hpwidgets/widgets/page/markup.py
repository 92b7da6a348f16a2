"""HTML read back as paragraphs and tables, for where no browser will lay it out."""

from __future__ import annotations

from html.parser import HTMLParser

# A table's first row is its heading.
Table = list[list[str]]

_BREAKS = {"p", "div", "br", "li", "summary", "figcaption", "section", "pre", "h1", "h2", "h3", "h4", "table"}
_UNREAD = {"style", "script", "svg", "annotation"}


class _Reader(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.blocks: list[str | Table] = []
        self._words, self._unread = "", 0
        self._table: Table | None = None

    def _taken(self) -> str:
        words, self._words = " ".join(self._words.split()), ""
        return words

    def end_paragraph(self) -> None:
        if self._table is None and (words := self._taken()):
            self.blocks.append(words)

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self._unread += tag in _UNREAD
        if tag in _BREAKS:
            self.end_paragraph()
        if tag == "table":
            self._table = []
        elif tag == "tr" and self._table is not None:
            self._table.append([])

    def handle_endtag(self, tag: str) -> None:
        self._unread -= tag in _UNREAD and self._unread > 0
        if tag in ("td", "th") and self._table:
            self._table[-1].append(self._taken())
        elif tag == "table":
            self.blocks += [self._table] if self._table else []
            self._table = None
        elif tag == "dt":
            self._words += ": "
        elif tag in _BREAKS:
            self.end_paragraph()

    def handle_data(self, data: str) -> None:
        self._words += "" if self._unread else data


def blocks_in(html: str) -> list[str | Table]:
    reader = _Reader()
    reader.feed(html)
    reader.close()
    reader.end_paragraph()
    return reader.blocks


def text_in(html: str) -> str:
    return "\n".join(
        block if isinstance(block, str) else "\n".join(" | ".join(row) for row in block)
        for block in blocks_in(html)
    )
