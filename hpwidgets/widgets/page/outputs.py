"""Which widgets are in a notebook's outputs. One counts as shown until there is word that it has gone."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import wraps
from typing import Any

import ipywidgets as w
from IPython import get_ipython

from .internals import open_widgets
from .updates import updates

_VIEW = "application/vnd.jupyter.widget-view+json"
# A kind of place, and its id: a "cell", an "output" widget, or a "request" that named no cell.
Place = tuple[str, object]


@dataclass(eq=False)
class _Showing:
    model_id: str
    place: Place
    display_id: str | None = None
    # The numbers of the components that a page has drawn for it.
    seen: set[int] = field(default_factory=set)


def _model_in(data: object) -> str | None:
    view = data.get(_VIEW) if isinstance(data, Mapping) else None
    return view.get("model_id") if isinstance(view, Mapping) else None


def _follow(owner: object, name: str, after: Callable[..., None]) -> None:
    """IPython has no event for these, and ipykernel's hooks serve only the thread that set them."""
    method = getattr(owner, name)

    @wraps(method)
    def followed(*arguments: Any, **options: Any) -> Any:
        result = method(*arguments, **options)
        after(result, *arguments, **options)
        return result

    setattr(owner, name, followed)


class Outputs:
    """``on_loss`` is called when something may have left the page, but never in the middle of a cell."""

    def __init__(self, on_loss: Callable[[], None]) -> None:
        self._on_loss = on_loss
        self._shell: Any = None
        self._showings: list[_Showing] = []
        self._once_shown: set[str] = set()
        self._clearing: set[Place] = set()
        # By page, the components that it has drawn, once for each view.
        self._drawn: dict[str, list[int]] = {}
        # By cell, the id of its last expression; and the ids of those from earlier runs.
        self._results: dict[Place, int] = {}
        self._old_results: set[int] = set()
        self._begun: object = None
        self.in_cell = False

    def attach(self) -> None:
        """Start to follow IPython, if it is running."""
        if (shell := get_ipython()) is None or shell is self._shell:
            return
        self._shell = shell
        self._begun = self._request.get("msg_id")
        # There is no telling where earlier widgets are.
        self._showings += [_Showing(key, ("request", None)) for key in open_widgets()]
        _follow(shell.display_formatter, "format", self._note_formatted)
        _follow(shell.display_pub, "publish", self._note_published)
        _follow(shell.display_pub, "clear_output", self._note_cleared)
        shell.events.register("pre_run_cell", self._begin_cell)
        shell.events.register("post_run_cell", self._end_cell)

    @property
    def _request(self) -> Mapping[str, Any]:
        return getattr(self._shell, "parent_header", None) or {}

    @property
    def _cell(self) -> Place:
        cell = (self._request.get("metadata") or {}).get("cellId")
        return ("cell", cell) if cell and isinstance(cell, str) else ("request", self._request.get("msg_id"))

    def _places(self) -> list[Place]:
        """Where output goes now. Of nested ``Output`` widgets, it may be any."""
        request = self._request.get("msg_id")
        catching: list[Place] = [
            ("output", key)
            for key, widget in open_widgets().items()
            if isinstance(widget, w.Output) and request and widget.msg_id == request
        ]
        return catching or [self._cell]

    def _add(self, model_id: str | None) -> list[_Showing]:
        """The showings of a widget where output goes now."""
        if model_id is None and not self._clearing:
            return []
        with updates.lock:
            places = self._places()
            if cleared := self._clearing.intersection(places):
                self._drop(lambda showing: showing.place in cleared)
                self._clearing -= cleared
            if model_id is None:
                return []
            self._once_shown.add(model_id)
            found = [item for item in self._showings if item.model_id == model_id and item.place in places]
            if not found:
                found = [_Showing(model_id, place) for place in places]
                self._showings += found
            return found

    def _drop(self, is_gone: Callable[[_Showing], bool]) -> None:
        with updates.lock:
            before, self._showings = self._showings, [item for item in self._showings if not is_gone(item)]
        if len(before) != len(self._showings) and not self.in_cell:
            self._on_loss()

    def _note_formatted(self, result: Any, obj: object = None, *_: Any, **__: Any) -> None:
        is_open = isinstance(obj, w.Widget) and obj.comm is not None
        self._add(obj.model_id if is_open else _model_in(result[0]))  # type: ignore[attr-defined]

    def _note_published(self, _: None, data: object = None, *__: Any, **options: Any) -> None:
        model_id, name = _model_in(data), (options.get("transient") or {}).get("display_id")
        here = self._add(model_id)
        if name and options.get("update"):
            # It takes the place of what has that name, wherever that is.
            with updates.lock:
                old = [showing for showing in self._showings if showing.display_id == name]
                if model_id:
                    self._showings += [_Showing(model_id, showing.place, name) for showing in old]
                self._drop(lambda showing: showing in old)
        elif name:
            for showing in here:
                showing.display_id = name

    def _note_cleared(self, _: None, wait: bool = False) -> None:
        if len(places := self._places()) == 1 and places[0] != ("request", None):
            if wait:
                self._clearing.add(places[0])
            else:
                self._drop(lambda showing: showing.place == places[0])

    def _begin_cell(self, _: object = None) -> None:
        self.in_cell = True
        deleted = (self._request.get("metadata") or {}).get("deletedCells") or ()
        # A cell may run others, as %%capture does, and its outputs stay then.
        if self._request.get("msg_id") != self._begun:
            self._begun = self._request.get("msg_id")
            gone = [self._cell, *(("cell", cell) for cell in deleted if isinstance(cell, str))]
            self._old_results |= {self._results.pop(place) for place in gone if place in self._results}
            self._drop(lambda showing: showing.place in gone)
            if deleted:
                self._on_loss()

    def _end_cell(self, outcome: Any = None) -> None:
        self.in_cell, self._begun = False, self._request.get("msg_id")
        if getattr(outcome, "result", None) is not None and self._cell[0] == "cell":
            self._results[self._cell] = id(outcome.result)
        self._on_loss()

    def note_page(self, message: Mapping[str, Any], numbers_in: Callable[[str], set[int]]) -> None:
        """Take a page's word on the components that it has ``drawn``, and those that were ``cleared``."""
        page, drawn = message["page"], message["drawn"]
        new = message["added"] if page in self._drawn else drawn
        self._drawn[page] = drawn
        inside = {showing: numbers_in(showing.model_id) for showing in self._showings}
        for number in new:
            # Other outputs that have it may be ones that the page has not drawn yet.
            unseen = (item for item in self._showings if number in inside[item] - item.seen)
            if showing := next(unseen, None):
                showing.seen.add(number)
        cleared = set(message["cleared"]) - self.drawn()
        self._drop(lambda showing: showing.place[0] != "output" and bool(showing.seen & cleared))
        if message["lost"] and not self.in_cell:
            self._on_loss()

    def forget_pages(self) -> bool:
        """A page that is reloaded says no goodbye. True if any that is left must now speak again."""
        known, self._drawn = self._drawn, {}
        for showing in self._showings:
            showing.seen.clear()
        return bool(known)

    def drawn(self) -> set[int]:
        return {number for numbers in self._drawn.values() for number in numbers}

    def shown(self) -> list[str]:
        """The ids of the open widgets that are outputs of cells."""
        still_open = open_widgets()
        self._showings = [showing for showing in self._showings if showing.model_id in still_open]
        self._once_shown &= still_open.keys()
        return [showing.model_id for showing in self._showings if showing.place[0] != "output"]

    def inside(self, output: w.Output) -> set[str]:
        """The ids of the widgets in an ``Output``. Once a page has put one in ``outputs``, that decides."""
        known = {key for entry in output.outputs if (key := _model_in(entry.get("data")))}
        place = "output", output.model_id
        self._showings = [
            item for item in self._showings if not (item.place == place and item.model_id in known)
        ]
        return known | {showing.model_id for showing in self._showings if showing.place == place}

    def _caches(self) -> Iterator[tuple[dict[Any, Any], Any]]:
        """Each dict and key under which IPython remembers a cell's last expression."""
        if (shell := self._shell) is None:
            return
        names, hidden, out = shell.user_ns, shell.user_ns_hidden, shell.user_ns.get("_oh", {})
        for name in ["_", "__", "___", *(f"_{count}" for count in out)]:
            if name in hidden:
                # Unless the user has assigned to it.
                if name in names and names[name] is hidden[name]:
                    yield names, name
                yield hidden, name
        yield from ((out, count) for count in list(out))
        yield from ((vars(shell.displayhook), name) for name in ("_", "__", "___"))
        if shell.last_execution_result is not None:
            yield vars(shell.last_execution_result), "result"

    def remembered(self) -> list[object]:
        """What IPython remembers of outputs, once for each reference, unless it may still be wanted."""
        old = self._old_results - set(self._results.values())
        return [
            value
            for cache, key in self._caches()
            if (
                value.comm is not None and value.model_id in self._once_shown
                if isinstance(value := cache.get(key), w.Widget)
                else type(value) in (tuple, list, dict) and id(value) in old
            )
        ]

    def forget(self, closed: Iterable[object]) -> None:
        """Take closed widgets out of IPython's memory."""
        keys = set(map(id, closed))
        for cache, key in list(self._caches()):
            if id(cache.get(key)) in keys:
                if key in ("_", "__", "___", "result"):
                    cache[key] = ""
                else:
                    del cache[key]
