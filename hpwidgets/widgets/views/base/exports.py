"""A view's numbers, for code and for its download buttons."""

from __future__ import annotations

import zlib
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from ....analysis.results import frame
from ....io.saved.csvtext import csv_pieces
from ...page.component import answer
from ...page.updates import updates
from .scheduling import Scheduled

if TYPE_CHECKING:
    import pandas as pd


class Exporting(Scheduled):
    """``table`` holds the numbers behind the picture, by column."""

    table: Mapping[str, Any] = {}

    def to_frame(self) -> pd.DataFrame:
        """The numbers behind the picture, in the units of its axes."""
        with updates.lock:
            self.finish_work()
            return frame(self.table_columns())

    def to_csv(self) -> str:
        """The numbers on show, as the CSV button gives them. :meth:`to_frame` waits for the finest."""
        with updates.lock:
            self.catch_up()
            return "".join(self._csv("numbers"))

    def table_columns(self) -> Mapping[str, Any]:
        """Replace this where ``table`` is too large to make on every redraw."""
        return self.table

    def download_columns(self, part: str) -> Mapping[str, Any]:
        """The columns for one of the view's download buttons."""
        return self.table_columns()

    def on_page_event(self, message: dict[str, Any]) -> None:
        super().on_page_event(message)
        if message["event"] == "csv":
            answer(message, lambda: self._zipped_csv(message["part"]))

    def _csv(self, part: str) -> Iterator[str]:
        if not (columns := self.download_columns(part)):
            raise ValueError("There are no numbers on show.")
        return csv_pieces(columns)

    def _zipped_csv(self, part: str) -> bytes:
        packer = zlib.compressobj(1)
        return b"".join([*(packer.compress(piece.encode()) for piece in self._csv(part)), packer.flush()])
