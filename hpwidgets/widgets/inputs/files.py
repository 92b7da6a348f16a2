"""A button that brings a file from the user's computer."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import anywidget
import ipywidgets as w
import traitlets

from ..page.component import STATIC, shared
from ..page.updates import updates


class FileButton(anywidget.AnyWidget):
    """Calls ``on_file(name, content)`` with a chosen file, or ``on_error`` with what is wrong.

    ``accept`` lists the endings to offer, such as ".csv,.tsv". A file of more than ``limit`` bytes is refused
    before any of it is sent. A ValueError from ``on_file`` also goes to ``on_error``.
    """

    _esm = (STATIC / "upload.js").read_text(encoding="utf-8")

    label = traitlets.Unicode().tag(sync=True)
    accept = traitlets.Unicode().tag(sync=True)
    limit = traitlets.Int().tag(sync=True)

    def __init__(
        self,
        label: str,
        accept: str | Sequence[str],
        limit: int,
        on_file: Callable[[str, bytes], None],
        on_error: Callable[[ValueError], None],
    ) -> None:
        endings = accept if isinstance(accept, str) else ",".join(accept)
        super().__init__(label=label, accept=endings, limit=limit, layout=shared(w.Layout))
        self.add_class("hp-file")
        # The page can write to the trait, so the check has a copy of its own.
        self._limit, self._on_file, self._on_error = limit, on_file, on_error
        self._received = bytearray()
        self.on_msg(self._receive)

    def _receive(self, _: object, message: dict[str, Any], buffers: Sequence[bytes]) -> None:
        more = False
        with updates.lock:
            try:
                more = self._take(message, b"".join(buffers))
            except ValueError as error:
                self._on_error(error)
            except Exception as error:  # Voila would show it nowhere.
                self._on_error(self._unreadable(error))
            finally:
                if not more:
                    self._received = bytearray()
                self.send({"upload": message.get("upload"), "more": more})

    @staticmethod
    def _unreadable(cause: Exception) -> ValueError:
        error = ValueError("Reading the file failed. Check that it is the right one, or save it afresh.")
        error.__cause__ = cause
        return error

    def _take(self, message: dict[str, Any], chunk: bytes) -> bool:
        """Add one piece of a file, and tell whether more are due."""
        name, size = str(message["name"])[:255], message["size"]
        if message["offset"] == 0:
            self._received = bytearray()
        if max(size, len(self._received) + len(chunk)) > self._limit:
            raise ValueError(f"{name} is too large: the limit is {self._limit / 1e6:.3g} MB.")
        if message.get("unreadable"):
            raise ValueError(f"The browser could not read {name}. Close it in other programs, and try again.")
        if message["offset"] != len(self._received):
            raise ValueError(f"Part of {name} was lost on the way. Choose it again.")
        self._received += chunk
        if len(self._received) < size:
            return True
        self._on_file(name, bytes(self._received))
        return False
