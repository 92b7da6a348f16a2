"""Tells which widgets something still holds, although ipywidgets lists every open one for good.

It reasons as Python's collector does. If an object has more references than a group of objects accounts
for, something outside the group holds it. Any reference that is not understood therefore counts as holding.
"""

from __future__ import annotations

import gc
import sys
from collections import Counter
from collections.abc import Callable, Iterable
from types import CodeType, MethodType, ModuleType
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from traitlets.config import Configurable

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")

# Users' data is followed no further than this.
_MOST_OBJECTS = 200_000
_listings: WeakValueDictionary[int, Listing[Any, Any]] = WeakValueDictionary()


class Listing(dict[_Key, _Value]):
    """A dict that keeps track of open components, and does not count as holding them."""

    def __init__(self, *entries: Any) -> None:
        super().__init__(*entries)
        _listings[id(self)] = self


def listed() -> list[object]:
    """All that is in a :class:`Listing`, once for each reference."""
    return [item for listing in list(_listings.values()) for item in gc.get_referents(listing)]


def _is_global(item: Any) -> bool:
    """Whether it would lead on to the whole program."""
    kind = type(item)
    if kind is dict:
        return "__name__" in item and ("__spec__" in item or "__builtins__" in item)
    return issubclass(kind, (type, ModuleType, CodeType, Configurable, Listing))


class References:
    """Who refers to whom, among all that can be reached from ``start``. The caller must keep no list of it.

    ``start`` is emptied. ``is_outside`` picks objects that are not to be followed.
    """

    def __init__(self, start: list[Any], is_outside: Callable[[Any], bool]) -> None:
        self.objects: dict[int, Any] = {id(item): item for item in start}
        start.clear()
        self._links: dict[int, list[int]] = {}
        self._explained: Counter[int] = Counter()
        waiting = list(self.objects)
        while waiting and len(self._links) < _MOST_OBJECTS:
            key = waiting.pop()
            links = self._links[key] = []
            for item in filter(gc.is_tracked, gc.get_referents(self.objects[key])):
                if id(item) not in self.objects:
                    if _is_global(item) or is_outside(item):
                        continue
                    self.objects[id(item)] = item
                    waiting.append(id(item))
                links.append(id(item))
            self._explained.update(links)

    def excuse(self, keys: Iterable[int]) -> None:
        """Discount one reference from outside for each of these ids."""
        self._explained.update(keys)

    def link(self, holder: int, held: Iterable[int]) -> None:
        """Have one object keep others, although it has no reference to them."""
        self._links.setdefault(holder, []).extend(held)

    def loosen(self, method: MethodType) -> None:
        """Have a callback not keep the object that it belongs to."""
        if id(method.__self__) in (links := self._links.get(id(method), [])):
            links.remove(id(method.__self__))

    def held(self, roots: Iterable[int]) -> set[int]:
        """The ids of all that is kept by ``roots`` or from outside."""
        objects = self.objects
        # The count for an object that only a dict holds depends on the version of Python.
        sample = {0: object()}
        own = sys.getrefcount(sample[0])
        waiting = [key for key in objects if sys.getrefcount(objects[key]) - own != self._explained[key]]
        waiting += roots
        found: set[int] = set()
        while waiting:
            if (key := waiting.pop()) not in found:
                found.add(key)
                waiting += self._links.get(key, ())
        return found
