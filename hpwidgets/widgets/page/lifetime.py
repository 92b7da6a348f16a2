"""Closes the components that are neither shown nor held, with the plain boxes that were around them."""

from __future__ import annotations

import sys
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from types import MethodType
from typing import Any
from weakref import ref

import ipywidgets as w

from ..signal import Notifier
from .holding import Listing, References, listed
from .internals import open_widgets, registered
from .outputs import Outputs
from .updates import running_loop, updates

_Tree = dict[int, list[int]]
_MANY = 30


def widgets_in(value: object) -> Iterator[w.Widget]:
    """The widgets that ``value`` is or lists, but not those inside them."""
    if isinstance(value, w.Widget):
        yield value
    elif isinstance(value, list | tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from widgets_in(item)


def _reached(tree: _Tree, start: Iterable[int]) -> set[int]:
    found: set[int] = set()
    waiting = list(start)
    while waiting:
        if (key := waiting.pop()) not in found:
            found.add(key)
            waiting += tree.get(key, ())
    return found


class Lifetimes:
    """The open components by number, and the widgets that all of them share by class.

    Widgets go by their ``id`` here, since a reference to one would count as holding it.
    """

    def __init__(self) -> None:
        self.components: Listing[int, Any] = Listing()
        self.shared: dict[type, Any] = {}
        self.outputs = Outputs(self._after_loss)
        # While unwanted components close, the ids of the widgets inside them that are still wanted.
        self.spared: set[int] = set()
        # Widgets that are held but not shown, each with its count of references when last looked at.
        self._unshown: list[tuple[ref[w.Widget], int]] = []
        self._has_news = self._is_sweeping = False

    def add(self, number: int, component: w.Widget) -> None:
        self.components[number], self._has_news = component, True

    def on_page_event(self, message: Mapping[str, Any]) -> None:
        tree, numbers = self._tree(), {id(item): number for number, item in self.components.items()}
        ids = {key: id(widget) for key, widget in open_widgets().items()}
        self.outputs.note_page(
            message,
            lambda model: {numbers[key] for key in _reached(tree, [ids.get(model, 0)]) & numbers.keys()},
        )

    def _after_loss(self) -> None:
        self._has_news = True
        if not updates.is_gathering:
            self.sweep()
        elif loop := running_loop():
            loop.call_soon(self.tidy)

    def tidy(self, is_making: bool = False) -> None:
        """Sweep, if anything may have been dropped. This is quick if nothing has."""
        if updates.is_gathering:
            return
        dropped = sum(sys.getrefcount(widget()) < count for widget, count in self._unshown)
        # A loop that makes and keeps hundreds would otherwise have all of them looked over for each.
        is_filling = len(self._unshown) > max(_MANY, 0.8 * len(self.components)) and dropped <= 2
        if (dropped or self._has_news) and not (is_making and is_filling):
            self.sweep()

    def sweep(self) -> None:
        """Close all that is neither shown nor held."""
        with updates.lock:
            if self._is_sweeping or not self.components:
                return
            try:
                self._is_sweeping = True
                unwanted, watched = self._judge()
                if unwanted:
                    self._close(unwanted)
                refs = [ref(widget) for widget in open_widgets().values() if id(widget) in watched]
                self._unshown = [(widget, sys.getrefcount(widget())) for widget in refs]
                self._has_news = False
            finally:
                self._is_sweeping, self.spared = False, set()

    def _tree(self) -> _Tree:
        """What is directly inside each open widget, the shared ones apart."""
        widgets, shared = open_widgets(), set(map(id, self.shared.values()))
        tree = {}
        for widget in widgets.values():
            parts = list(widgets_in([getattr(widget, key) for key in _widget_traits(widget)]))
            if isinstance(widget, w.Output):
                parts += [widgets[key] for key in self.outputs.inside(widget) if key in widgets]
            tree[id(widget)] = [id(part) for part in parts if id(part) not in shared]
        return {key: parts for key, parts in tree.items() if key not in shared}

    def _judge(self) -> tuple[set[int], set[int]]:
        """The widgets to close, and those that stay only for as long as they are held."""
        tree, components = self._tree(), set(map(id, self.components.values()))
        roots = [id(open_widgets()[key]) for key in self.outputs.shown()]
        roots += [id(self.components[number]) for number in self.outputs.drawn() & self.components.keys()]
        shown = _reached(tree, roots)
        if components <= shown:
            return set(), set()

        around: _Tree = {}
        for key in (id(widget) for widget in open_widgets().values() if isinstance(widget, w.DOMWidget)):
            for part in tree.get(key, ()):
                around.setdefault(part, []).append(key)
        outer = _reached(around, components - shown)
        own = {id(widget) for widget in open_widgets().values() if updates.is_gathered(widget)} - components
        doubtful = _reached(tree, outer | own) - shown

        references = self._references(doubtful, components)
        for key in doubtful:
            references.link(key, tree.get(key, ()))
            # A slider or a plot is of no use without the component that works it.
            if key in own:
                references.link(key, own.union(components).intersection(around.get(key, ())))
        held = references.held(shown)
        return doubtful - held, outer & held

    def _references(self, doubtful: set[int], components: set[int]) -> References:
        def is_outside(item: object) -> bool:
            is_open = issubclass(type(item), w.Widget) and item.comm is not None  # type: ignore[attr-defined]
            return is_open and id(item) not in doubtful and id(item) not in components

        start = [widget for widget in open_widgets().values() if id(widget) in doubtful]
        start += [*self.outputs.remembered(), *(item for item in listed() if not is_outside(item))]
        references = References(start, is_outside)
        references.excuse(map(id, [*registered(), *listed(), *self.outputs.remembered()]))
        # To follow a state, or to wait for a job, is not to be held by it.
        notifiers = [item for item in references.objects.values() if issubclass(type(item), Notifier)]
        for method in (method for notifier in notifiers for method in notifier.listeners()):
            if isinstance(method, MethodType) and id(method.__self__) in components:
                references.loosen(method)
        return references

    def _close(self, unwanted: set[int]) -> None:
        everything = list(open_widgets().values())
        self.spared = set(map(id, everything)) - unwanted
        closing = [widget for widget in everything if id(widget) in unwanted]
        components = set(map(id, self.components.values()))
        # Components go first, the outermost ahead, so that none redraws with its parts closed.
        for widget in sorted(closing, key=lambda widget: id(widget) in components)[::-1]:
            widget.close()
        self.outputs.forget(closing)

    def undo(self, failed: w.Widget, first_number: int, before: Collection[str]) -> None:
        """Close what a failed constructor has made: components from this number on, and new widgets."""
        old = [id(widget) for key, widget in open_widgets().items() if key in before]
        try:
            self.spared = _reached(self._tree(), old) | set(map(id, self.shared.values()))
            new = [item for number, item in self.components.items() if number >= first_number]
            for widget in [failed, *reversed(new), *open_widgets().values()]:
                # A half-made component may lack what it means to release.
                with suppress(Exception):
                    if id(widget) not in self.spared:
                        widget.close()
        finally:
            self.spared = set()


_traits_by_class: dict[type, list[str]] = {}


def _widget_traits(widget: w.Widget) -> list[str]:
    """The synced traits that can hold widgets. These need a function to turn them into JSON."""
    if (kind := type(widget)) not in _traits_by_class:
        _traits_by_class[kind] = widget.trait_names(sync=True, to_json=lambda value: value is not None)
    return _traits_by_class[kind]


lifetimes = Lifetimes()
