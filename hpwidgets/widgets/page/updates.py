"""How changes reach the page: many in one message, and while a slider moves, the watched plot first."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import ipywidgets as w

from .internals import Change, divert_changes

_Widget = TypeVar("_Widget", bound=w.Widget)

# What was put off is done when the page has painted, or after this long if it does not say so.
_PATIENCE_SECONDS = 0.15


def running_loop() -> asyncio.AbstractEventLoop | None:
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None


class Updates:
    """The owner of all that is on its way to the page.

    Until a page has said that it is listening, as in a script, every change is made and sent at once.
    """

    def __init__(self) -> None:
        # Held for every redraw: JupyterLab may run widget callbacks on one thread and cells on another.
        self.lock = threading.RLock()
        self._bridge: w.Widget | None = None
        self._watched: Sequence[int] = ()
        self._held: dict[w.Widget, dict[str, Change]] | None = None
        self._put_off: dict[Callable[[], None], None] = {}
        self._candidates: dict[int, Callable[[], bool]] | None = None
        self._reminder: asyncio.TimerHandle | None = None

    def listen(self, bridge: w.Widget) -> None:
        """Note that the page can unpack what :meth:`together` sends through this widget."""
        self._bridge = bridge

    def watch(self, numbers: Sequence[int]) -> None:
        """Note which components have plots in sight, the best seen first."""
        self._watched = numbers

    @property
    def _has_page(self) -> bool:
        return self._bridge is not None and self._bridge.comm is not None

    def gathered(self, widget: _Widget) -> _Widget:
        """Let :meth:`together` hold this widget's changes back."""
        divert_changes(widget, self._hold)
        return widget

    def _hold(self, widget: w.Widget, changes: dict[str, Change]) -> bool:
        with self.lock:
            if self._held is not None:
                self._held.setdefault(widget, {}).update(changes)
            return self._held is not None

    @contextmanager
    def together(self) -> Iterator[None]:
        """Send the changes made in this block as one message, which the page paints as one picture."""
        with self.lock:
            if self._held is not None or not self._has_page:
                yield
                return
            self._held = {}
            try:
                yield
            finally:
                held, self._held = self._held, None
                self._post(held)

    def _post(self, held: dict[w.Widget, dict[str, Change]]) -> None:
        changes: list[dict[str, Any]] = []
        buffers: list[Any] = []
        for widget, traits in held.items():
            if widget.comm is not None:
                parts = [part for change in traits.values() for part in change.parts]
                state = {name: change.value for name, change in traits.items()}
                changes.append({"id": widget.model_id, "state": state, "paths": [path for path, _ in parts]})
                buffers += [buffer for _, buffer in parts]
        if self._bridge is not None and (changes or self._put_off):
            self._bridge.send({"changes": changes, "more": bool(self._put_off)}, buffers)

    @contextmanager
    def by_hand(self) -> Iterator[None]:
        """For a change made by dragging: one view follows it now, and the rest once that shows."""
        with self.together():
            if self._candidates is not None or not self._has_page or not (loop := running_loop()):
                yield
                return
            self._candidates = {}
            try:
                yield
            finally:
                candidates, self._candidates = self._candidates, None
                if self._put_off and self._reminder is None:
                    self._reminder = loop.call_later(_PATIENCE_SECONDS, self.catch_up)
                any(candidates[number]() for number in self._watched if number in candidates)

    def later(self, action: Callable[[], None]) -> None:
        """For the view that goes first: do this with all else that has been put off."""
        self._put_off[action] = None

    def soon(self, action: Callable[[], None]) -> None:
        """Do this now, or within :meth:`by_hand` a moment later and only once."""
        with self.lock:
            if self._candidates is None:
                action()
            else:
                self.later(action)

    def volunteer(self, number: int, lead: Callable[[], bool]) -> None:
        """Offer a component to go first within :meth:`by_hand`. ``lead`` tells if it had anything to do."""
        if self._candidates is not None:
            self._candidates[number] = lead

    def catch_up(self) -> None:
        """Do all that has been put off."""
        with self.together():
            while self._put_off:
                action = next(iter(self._put_off))
                del self._put_off[action]
                action()
            if self._reminder:
                self._reminder.cancel()
            self._reminder = None


# A kernel serves one page.
updates = Updates()
