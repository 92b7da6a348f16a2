"""News that no trait carries."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import traitlets


class Notifier:
    """Something that calls components back, without that counting as holding them."""

    def listeners(self) -> list[Any]:
        raise NotImplementedError


class Signal(Notifier):
    """Call it to call all that are connected, in order and with no arguments."""

    def __init__(self) -> None:
        self._listeners: dict[Callable[[], None], None] = {}

    def connect(self, listener: Callable[[], None]) -> None:
        self._listeners[listener] = None

    def disconnect(self, listener: Callable[[], None]) -> None:
        self._listeners.pop(listener, None)

    def listeners(self) -> list[Any]:
        return list(self._listeners)

    def __call__(self, _: object = None) -> None:
        for listener in list(self._listeners):
            listener()


class Observed(traitlets.HasTraits, Notifier):
    """Traits that components follow."""

    def listeners(self, name: str | None = None) -> list[Any]:
        """The observers of one trait, or of any."""
        return [
            observer
            for key, by_type in list(self._trait_notifiers.items())
            if name is None or key in (name, traitlets.All)
            for observers in list(by_type.values())
            for observer in observers
        ]
