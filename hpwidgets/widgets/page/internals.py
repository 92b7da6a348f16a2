"""The parts of ipywidgets that it does not promise to keep. No other module may touch them.

Where the way that widgets send is missing or has changed, they are left to send ordinary messages.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any, NamedTuple

import comm
import ipywidgets as w


class Change(NamedTuple):
    """A trait's new value, and the binary parts that were taken out of it, each with its path."""

    value: Any
    parts: list[tuple[list[Any], Any]]


def divert_changes(widget: w.Widget, hold: Callable[[w.Widget, dict[str, Change]], bool]) -> None:
    """Offer ``hold`` each update that the widget is about to send. It is sent unless ``hold`` says True."""
    if not callable(getattr(type(widget), "_send", None)):
        return

    def send(*arguments: Any, **options: Any) -> Any:
        try:
            changes = _changes_in(*arguments, **options)
        except (TypeError, ValueError, LookupError):
            changes = None
        if changes is None or not hold(widget, changes):
            return type(widget)._send(widget, *arguments, **options)
        return None

    widget._send = send


def _changes_in(msg: dict[str, Any], buffers: Sequence[Any] | None = None) -> dict[str, Change] | None:
    if set(msg) != {"method", "state", "buffer_paths"} or msg["method"] != "update":
        return None
    state, parts = dict(msg["state"]), list(zip(msg["buffer_paths"], buffers or (), strict=True))
    # A trait that is all binary has a path, but no entry in the state.
    return {
        name: Change(state.get(name), [part for part in parts if part[0][0] == name])
        for name in [*state, *(path[0] for path, _ in parts)]
    }


def opening_classes(classes: str) -> dict[str, Any]:
    """The option that gives a new widget its CSS classes, which spares the page a message for each.

    This trait is private only by its name: it is part of the widgets' published message format.
    """
    return {"_dom_classes": classes.split()}


def has_class(widget: w.Widget, *names: str) -> bool:
    """Whether the widget has any of these CSS classes."""
    return not set(names).isdisjoint(getattr(widget, "_dom_classes", ()))


def open_widgets() -> dict[str, w.Widget]:
    """A copy of ipywidgets' list of open widgets, by their ids. Without one, nothing is ever freed."""
    return dict(getattr(w.widgets.widget, "_instances", {}))


def registered() -> list[object]:
    """The widgets and comms that are listed for as long as they are open, once for each listing."""
    return [*open_widgets().values(), *list(getattr(comm.get_comm_manager(), "comms", {}).values())]


def receive_under(widget: w.Widget, lock: AbstractContextManager[Any]) -> None:
    """Have a widget take the page's changes only while it has the lock."""

    def set_state(sync_data: dict[str, Any]) -> None:
        with lock:
            type(widget).set_state(widget, sync_data)

    widget.set_state = set_state
