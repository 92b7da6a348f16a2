"""A dashboard's row of tools to load, save, link and copy, and the link that the page was opened with."""

from __future__ import annotations

import os
import reprlib
import textwrap
from collections.abc import Callable
from html import escape
from typing import TYPE_CHECKING, Any
from urllib.parse import parse_qs, urlsplit

import ipywidgets as w

from ..io import packing
from ..io.state import addressee
from .component import Component, _open, answer, make
from .files import FileButton
from .text import error_html

if TYPE_CHECKING:
    from .explorer import Explorer


def token_in(query: str) -> str | None:
    return parse_qs(query, keep_blank_values=True).get("state", [None])[0]


def page_address() -> str:
    """The Voila page that this kernel serves, without its query, which may hold a login token."""
    return urlsplit(os.environ.get("VOILA_REQUEST_URL", ""))._replace(query="", fragment="").geturl()


class ShareBar(Component):
    """Its buttons, but for Load, are put on the page by the bridge and ask for their text by message."""

    def __init__(self, explorer: Explorer) -> None:
        self._explorer = explorer
        # Dashboards without a name are numbered in the order they were made.
        self.address: str | int = explorer.name or 1 + sum(isinstance(bar.address, int) for bar in _bars())
        self._answered: str | None = None
        self._waiting: tuple[str, str | int] | None = None
        self._message = make(w.HTML, "hp-share-message hp-live mathjax_ignore tex2jax_ignore")
        load = FileButton("Load", ".json", packing.FILE_LIMIT, self._load, self._refuse_file)
        super().__init__("hp-share" if explorer.name else "hp-share hp-unnamed", [load, self._message])

    def follow_link(self) -> None:
        """Open the page's link, if it is for this dashboard. The first one speaks for an unreadable link."""
        token = token_in(os.environ.get("QUERY_STRING", ""))
        if token is None or _answered(token):
            return
        try:
            document = packing.from_token(token)
            if (wanted := addressee(document)) != self.address:
                self._waiting = token, wanted
                return
        except ValueError as error:
            self._refuse("link", error)
        else:
            self._open("link", lambda: self._explorer._restore(document))
        self._claim(token)

    def _claim(self, token: str) -> None:
        self._answered = token
        self.add_class("hp-linked")

    def _load(self, _: str, content: bytes) -> None:
        self._open("file", lambda: self._explorer.load_json(content))

    def _open(self, source: str, restore: Callable[[], list[str]]) -> None:
        try:
            words = " ".join([f"Opened the {source}.", *restore()])
        except Exception as error:
            self._refuse(source, error)
        else:
            self._message.value = f'<p class="hp-told">{escape(words)}</p>'

    def _refuse_file(self, error: Exception) -> None:
        self._refuse("file", error)

    def _refuse(self, source: str, error: Exception) -> None:
        words = f"The {source} was not opened, and nothing has changed. {str(error)[:1000]}"
        self._message.value = error_html(ValueError(textwrap.shorten(words, 500, placeholder=" …")))

    def _on_page_event(self, message: dict[str, Any]) -> None:
        if message["event"] == "rendered":
            # Every cell has run by now, so a link that nobody has claimed is for no dashboard here.
            if self._waiting and not _answered(self._waiting[0]):
                wanted = reprlib.repr(self._waiting[1])
                self._refuse("link", ValueError(f"It is for a dashboard, {wanted}, that this page lacks."))
                self._claim(self._waiting[0])
        elif message["event"] in ("save", "link", "python"):
            self._message.value = ""
            answer(message, lambda: self._reply(message))

    def _reply(self, message: dict[str, Any]) -> dict[str, Any]:
        explorer = self._explorer
        if message["event"] == "python":
            return {"text": explorer.to_python()}
        if message["event"] == "save":
            return {"text": explorer.to_json(), "name": f"{type(explorer.state.model).__name__} state"}
        document, on_voila = explorer._document(), bool(page_address())
        if not on_voila and not explorer.name:
            # A notebook's cells may have run many times over, so only the page knows the number.
            document["dashboard"] = int(message["position"])
        return {"text": packing.to_token(document), "voila": on_voila}


def _bars() -> list[ShareBar]:
    return [component for component in _open.values() if isinstance(component, ShareBar)]


def _answered(token: str) -> bool:
    return any(bar._answered == token for bar in _bars())
