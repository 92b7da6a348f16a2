"""A table that an author's function computes from the model."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from html import escape
from numbers import Real
from typing import Any

import ipywidgets as w

from ...models import Model
from ..background import Stage
from ..component import make
from ..state import State
from ..text import number
from ..view import HeavyView

Rows = Iterable[Mapping[str, Any]]


def table_html(rows: Rows, name: str, digits: int = 6) -> str:
    """Rows as an HTML table. Whatever they hold is shown as text, and a missing number as a dash."""

    def cell(value: Any) -> str:
        if isinstance(value, Real) and not isinstance(value, bool):
            return f'<td class="hp-figure">{"–" if value != value else number(float(value), digits)}</td>'
        return f"<td>{'–' if value is None else escape(str(value))}</td>"

    rows = list(rows)
    if not rows:
        return ""
    head = "".join(f'<th scope="col">{escape(str(column))}</th>' for column in rows[0])
    body = "".join(f"<tr>{''.join(map(cell, row.values()))}</tr>" for row in rows)
    return (
        f'<div class="hp-table" role="group" aria-label="{escape(name)}" tabindex="0">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def columns_of(rows: Rows) -> dict[str, list[Any]]:
    rows = list(rows)
    return {name: [row[name] for row in rows] for name in (rows[0] if rows else ())}


class ResultTable(HeavyView):
    """The rows, each a dict by column, that ``compute(model)`` gives. It runs in the background."""

    rank = 1.0

    def __init__(
        self, state: State | Model, compute: Callable[[Model], Rows], title: str = "Results"
    ) -> None:
        self.title, self._compute = title, compute
        self._rows = make(w.HTML, "hp-rows")
        super().__init__(state, below=[self._rows], classes="hp-wide")

    def stages(self) -> list[Stage]:
        model = self.state.model

        def stage(progress: Callable[[float], None]) -> Rows:
            rows = []
            for row in self._compute(model):
                rows.append(row)
                progress(len(rows) / (len(rows) + 2))
            return rows

        return [stage]

    def draw(self) -> None:
        if self.result is None:
            self.summary = "Computing…"
            return
        self._rows.value = table_html(self.result, self.title)
        # A table is its own summary.
        self.summary, self.table = "" if self.result else "There are no rows.", columns_of(self.result)
