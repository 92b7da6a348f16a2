"""News that no trait carries."""

from __future__ import annotations

from collections.abc import Callable


class Signal:
    """Call it to call all that are connected, in order and with no arguments."""

    def __init__(self) -> None:
        self._listeners: dict[Callable[[], None], None] = {}

    def connect(self, listener: Callable[[], None]) -> None:
        self._listeners[listener] = None

    def disconnect(self, listener: Callable[[], None]) -> None:
        self._listeners.pop(listener, None)

    def __call__(self, _: object = None) -> None:
        for listener in list(self._listeners):
            listener()
