"""A view's numbers, for code and for its download buttons."""

from __future__ import annotations

import zlib
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from ....analysis.results import frame
from ....io.saved.csvtext import csv_pieces
from ...page.asking import may_wait, without_waiting
from ...page.component import answer
from ...page.updates import updates
from ...text import error_words
from .scheduling import Scheduled

if TYPE_CHECKING:
    import pandas as pd


class Exporting(Scheduled):
    """Code that asks for a view's results gets the finished ones. The page itself never waits for them."""

    _summary = ""
    _table: Mapping[str, Any] = {}

    @property
    def drawing_fault(self) -> Exception | None:
        """What stopped the picture from being brought up to date, if anything."""
        return None

    @property
    def is_working(self) -> bool:
        """Whether there is more to come."""
        return False

    @property
    def summary(self) -> str:
        """What the picture shows, in words, or else why there is none."""
        if not may_wait():
            return self._summary
        with updates.lock:
            self.finish_work()
            return error_words(self.drawing_fault) if self.drawing_fault else self._summary

    @summary.setter
    def summary(self, words: str) -> None:
        self._summary = words

    @property
    def table(self) -> Mapping[str, Any]:
        """The numbers behind the picture, by column."""
        if not may_wait():
            return self._table
        with updates.lock:
            self.finish_work()
            with without_waiting():
                return {} if self.drawing_fault else self.table_columns()

    @table.setter
    def table(self, columns: Mapping[str, Any]) -> None:
        self._table = columns

    def finish_or_raise(self) -> None:
        self.finish_work()
        if self.drawing_fault:
            raise self.drawing_fault

    def to_frame(self) -> pd.DataFrame:
        """The numbers behind the finished picture, in the units of its axes."""
        with updates.lock, without_waiting():
            self.finish_or_raise()
            return frame(self.table_columns())

    def to_csv(self) -> str:
        """The numbers behind the finished picture, as the CSV button gives them."""
        with updates.lock, without_waiting():
            self.finish_or_raise()
            return "".join(self._csv("numbers"))

    def table_columns(self) -> Mapping[str, Any]:
        """Replace this where ``table`` is too large to make on every redraw."""
        return self.table

    @without_waiting()
    def download_columns(self, part: str) -> Mapping[str, Any]:
        """The columns for one of the view's download buttons."""
        return self.table_columns()

    def on_page_event(self, message: dict[str, Any]) -> None:
        super().on_page_event(message)
        if message["event"] == "csv":
            answer(message, lambda: self._zipped_csv(message["part"]))

    @without_waiting()
    def _csv(self, part: str) -> Iterator[str]:
        if not (columns := self.download_columns(part)):
            raise ValueError("There are no numbers on show.")
        return csv_pieces(columns)

    def _zipped_csv(self, part: str) -> bytes:
        packer = zlib.compressobj(1)
        return b"".join([*(packer.compress(piece.encode()) for piece in self._csv(part)), packer.flush()])
