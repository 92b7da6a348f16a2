"""How changes reach the page: many in one message, and while a slider moves, the watched plot first.

Without a page that has said it is listening, as in a script, every change is made and sent at once.
"""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

import ipywidgets as w

_Widget = TypeVar("_Widget", bound=w.Widget)

# What was put off is done when the page has painted, or after this long if it does not say so.
_PATIENCE_SECONDS = 0.15

# JupyterLab may run widget callbacks on one thread and cells on another.
drawing = threading.RLock()

_page: w.Widget | None = None
_watched: Sequence[int] = ()
# For each widget and trait, the latest value and the binary parts that were taken out of it.
_held: dict[w.Widget, dict[str, tuple[Any, list[tuple[list[Any], Any]]]]] | None = None
_put_off: dict[Callable[[], None], None] = {}
_candidates: dict[int | None, Callable[[], bool]] | None = None
_reminder: asyncio.TimerHandle | None = None


def running_loop() -> asyncio.AbstractEventLoop | None:
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None


def listen(bridge: w.Widget) -> None:
    """Note that the page can unpack what :func:`together` sends through this widget."""
    global _page
    _page = bridge


def watch(numbers: Sequence[int]) -> None:
    """Note which components have plots in sight, the best seen first."""
    global _watched
    _watched = numbers


def _has_page() -> bool:
    return _page is not None and _page.comm is not None


def gathered(widget: _Widget) -> _Widget:
    """Let :func:`together` hold this widget's changes back."""
    widget._send = partial(_send, widget)
    return widget


def _send(widget: w.Widget, message: dict[str, Any], buffers: Sequence[Any] | None = None) -> None:
    with drawing:
        if _held is None or message["method"] != "update":
            type(widget)._send(widget, message, buffers)
            return
        parts = list(zip(message["buffer_paths"], buffers or (), strict=True))
        # A trait that is all binary has a path, but no entry in the state.
        for name in [*message["state"], *(path[0] for path, _ in parts)]:
            own = [part for part in parts if part[0][0] == name]
            _held.setdefault(widget, {})[name] = message["state"].get(name), own


@contextmanager
def together() -> Iterator[None]:
    """Send the changes made in this block as one message, which the page paints as one picture."""
    global _held
    with drawing:
        if _held is not None or not _has_page():
            yield
            return
        _held = {}
        try:
            yield
        finally:
            held, _held = _held, None
            changes, buffers = [], []
            for widget, traits in held.items():
                if widget.comm is not None:
                    parts = [part for _, own in traits.values() for part in own]
                    state = {name: value for name, (value, _) in traits.items()}
                    changes.append({"id": widget.model_id, "state": state, "paths": [p for p, _ in parts]})
                    buffers += [buffer for _, buffer in parts]
            if _page is not None and (changes or _put_off):
                _page.send({"changes": changes, "more": bool(_put_off)}, buffers)


@contextmanager
def by_hand() -> Iterator[None]:
    """For a change that the user makes by dragging: one view follows it now, and the rest once that shows."""
    global _candidates, _reminder
    with together():
        if _candidates is not None or not _has_page() or not (loop := running_loop()):
            yield
            return
        _candidates = {}
        try:
            yield
        finally:
            candidates, _candidates = _candidates, None
            if _put_off and _reminder is None:
                _reminder = loop.call_later(_PATIENCE_SECONDS, catch_up)
            any(candidates[number]() for number in _watched if number in candidates)


def later(action: Callable[[], None]) -> None:
    """For the view that goes first: do this with all else that has been put off."""
    _put_off[action] = None


def soon(action: Callable[[], None]) -> None:
    """Do this now, or within :func:`by_hand` a moment later and only once."""
    with drawing:
        if _candidates is None:
            action()
        else:
            later(action)


def volunteer(number: int | None, lead: Callable[[], bool]) -> None:
    """Offer a component to go first within :func:`by_hand`. ``lead`` tells whether it had anything to do."""
    if _candidates is not None:
        _candidates[number] = lead


def catch_up() -> None:
    """Do all that has been put off."""
    global _reminder
    with together():
        while _put_off:
            action = next(iter(_put_off))
            del _put_off[action]
            action()
        if _reminder:
            _reminder.cancel()
        _reminder = None
