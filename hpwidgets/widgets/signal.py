"""News that no trait carries."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any
from weakref import ref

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

    def observe(self, handler: Any, names: Any = traitlets.All, type: Any = "change") -> None:
        is_new = [name for name in _listed(names) if handler not in self._of(name)]
        super().observe(handler, names, type)
        # Weakly, so that only traitlets holds an observer. Some callables allow no such reference.
        with suppress(TypeError):
            self._observers.extend([(name, ref(handler)) for name in is_new])

    def unobserve(self, handler: Any, names: Any = traitlets.All, type: Any = "change") -> None:
        super().unobserve(handler, names, type)
        dropped = _listed(names)
        self._observers[:] = [
            (name, observer)
            for name, observer in self._observers
            if observer() is not None and not (name in dropped and handler in (None, observer()))
        ]

    def __getstate__(self) -> dict[str, Any]:
        """A copy starts with no observers."""
        return super().__getstate__() | {"_observers": []}

    @cached_property
    def _observers(self) -> list[tuple[Any, ref[Any]]]:
        return []

    def _of(self, *names: Any) -> list[Any]:
        found = (observer() for name, observer in list(self._observers) if not names or name in names)
        return [observer for observer in found if observer is not None]

    def listeners(self, name: str | None = None) -> list[Any]:
        """The observers of one trait, or of any."""
        return self._of() if name is None else self._of(name, traitlets.All)


def _listed(names: Any) -> list[Any]:
    return [names] if names is traitlets.All or isinstance(names, str) else list(names)
