"""Where the counts come from: an upload, with a choice of columns, or the shipped example."""

from __future__ import annotations

from collections.abc import Callable
from html import escape

import ipywidgets as w

from ...analysis.fitting.series import Series
from ...io.tables.reader import MAX_BYTES, Table, read_table
from ..inputs.fields import button, menu
from ..inputs.files import FileButton
from ..page.component import Component, box, make
from ..text import error_html
from .setup import Setup, example

# A menu takes None to mean that nothing is chosen, so "" stands for "let the reader decide".
_DECIMALS = [("detect", ""), ("point", "."), ("comma", ",")]


class DataPanel(Component):
    """A file that cannot be read, or not yet, leaves the current counts alone."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._upload: tuple[str, bytes] | None = None
        self._table: Table | None = None
        self._shown: Series | None = None
        self._sheet = menu("Sheet", [], lambda sheet: self._attempt(lambda: self._open(sheet)))
        labels = {
            "hosts": "Hosts",
            "parasitoids": "Parasitoids",
            "generation": "Generation",
            "decimal": "Decimal mark",
        }
        self._choices = {
            name: menu(label, [], lambda _: self._attempt(self._read)) for name, label in labels.items()
        }
        self._columns = box(
            "hp-row hp-columns hp-hidden", [f.widget for f in (self._sheet, *self._choices.values())]
        )
        self._status = make(w.HTML, "hp-data-status hp-live")
        upload = FileButton("Upload counts", ".csv,.tsv,.txt,.xlsx", MAX_BYTES, self.load, self._say)
        tools = box("hp-row", [upload, button("Use the example", self._use_example), self._status])
        super().__init__("hp-wide hp-data", [tools, self._columns])
        setup.observe(self._follow, "plan")
        self._say(None)

    def load(self, name: str, content: bytes) -> None:
        """Take in a file, as the upload button does."""
        self._upload = name, content
        self._attempt(lambda: self._open(None))

    def _open(self, sheet: str | None) -> None:
        assert self._upload
        self._table = None
        if sheet is None:
            self._columns.add_class("hp-hidden")
        table = self._table = read_table(self._upload[1], sheet=sheet, name=self._upload[0])
        self._sheet.offer(table.sheets, table.sheet or None)
        (self._sheet.widget.remove_class if table.sheets[1:] else self._sheet.widget.add_class)("hp-hidden")
        columns = [(name, name) for name in table.columns]
        for role, column in table.guess().items():
            if role not in self._choices:
                continue
            more = (
                [("detect", ""), ("none: one per row", False)] if role == "generation" else [("Choose…", "")]
            )
            self._choices[role].offer([*more, *columns], column or "")
        self._choices["decimal"].offer(_DECIMALS, "")
        self._columns.remove_class("hp-hidden")
        self._read()

    def _read(self) -> None:
        if self._table:
            chosen = {name: field.widget.value for name, field in self._choices.items()}
            self._use(self._table.series(**{name: value for name, value in chosen.items() if value != ""}))

    def _use_example(self) -> None:
        self._use(example())
        self._forget_file()

    def _use(self, series: Series) -> None:
        self._shown = series
        self._setup.plan = self._setup.plan.with_series(series)

    def _forget_file(self) -> None:
        self._upload = self._table = None
        self._columns.add_class("hp-hidden")

    def _follow(self, change: dict) -> None:
        if change["new"].series is not change["old"].series:
            if change["new"].series is not self._shown:
                self._forget_file()
            self._say(None)

    def _attempt(self, action: Callable[[], None]) -> None:
        try:
            action()
        except Exception as error:
            self._say(error)

    def _say(self, error: Exception | None) -> None:
        lead = "Still showing " if error else ""
        self._status.value = f"{error_html(error)}<p>{lead}{escape(repr(self._setup.plan.series))}</p>"

    def release_resources(self) -> None:
        self._setup.unobserve(self._follow, "plan")
