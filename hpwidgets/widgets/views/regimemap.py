"""The long-run fate over a plane of two parameters, with the edge of stability drawn on it."""

from __future__ import annotations

import reprlib
from collections import Counter
from collections.abc import Mapping
from functools import partial
from typing import Any

import ipywidgets as w
import numpy as np

from ...analysis.attractor import Attractor, attractor
from ...analysis.classify import KINDS
from ...analysis.inputs import check_range
from ...models import Model
from .. import background, raster
from ..component import box, make
from ..fields import NumberBox, menu
from ..plot import Layer, Plot
from ..spans import Span
from ..state import State, as_state
from ..styles import NOTE, Style
from ..text import number
from ..view import HeavyView
from .common import (
    check_axis,
    check_pair,
    default_parameter,
    numeric_options,
    parameter_span,
    picked,
    shares_in_words,
)
from .mapcells import SKETCH_CELLS, Cells, map_stages
from .mapcolours import COLOURINGS, paint

Range = tuple[float, float]

_PIXELS = 880, 512
# Dark on a white casing, which shows on any colour of the map and of the page.
_BOUNDARY, _CASING = Style("#14181d", size=1.8, depth=1), Style("#ffffff", size=4.2, opacity=0.9, depth=2)
_POINT, _RING = Style("#d6382f", "marker", 10, depth=-3), Style("#ffffff", "marker", 15, depth=-2)
_KEY = (
    '<span><svg width="24" height="12" aria-hidden="true" stroke-linecap="round">'
    '<path d="M3 6H21" stroke="#fff" stroke-width="5"/><path d="M3 6H21" stroke="#14181d" stroke-width="2"/>'
    "</svg>edge of stability</span>"
)


class RegimeMap(HeavyView):
    """What happens in the long run at each pair of values of two parameters. A click loads that point.

    ``x_range`` and ``y_range`` are (low, high), by default those of the sliders. ``colour`` is "regime",
    "period", "pressure" or "lyapunov". :meth:`configure` changes any setting.
    """

    title = "Map of regimes"
    settings = "x", "y", "x_range", "y_range", "colour"
    x: str
    y: str
    x_range: Range
    y_range: Range
    colour: str

    def __init__(
        self,
        state: State | Model,
        x: str | None = None,
        y: str | None = None,
        x_range: Range | None = None,
        y_range: Range | None = None,
        colour: str = "regime",
    ) -> None:
        state = as_state(state)
        x, y = _axes(state.model, x, y)
        given = {"x": x, "y": y, "x_range": x_range, "y_range": y_range, "colour": colour}
        self._take_settings(self.check_settings(state.model, given))
        self._kind = type(state.model)
        self._painted: tuple[Cells | None, str] = None, ""
        self._probe: background.Job | None = None
        self._probed: object = None
        self._here, self._answers = "", 0
        self._menus, self._boxes, rows = {}, {}, []
        for axis, label in ("x", "Across"), ("y", "Up"):
            self._menus[axis] = menu(label, numeric_options(state.model), partial(self._choose, axis))
            self._boxes[axis] = [
                NumberBox("from", partial(self._type_end, axis, 0), self._complain),
                NumberBox("to", partial(self._type_end, axis, 1), self._complain),
                NumberBox("now at", partial(self._type_value, axis), self._complain),
            ]
            rows.append([field.widget for field in (self._menus[axis], *self._boxes[axis])])
        options = [(words, name) for name, words in COLOURINGS.items()]
        self._colour = menu("Colour by", options, lambda colour: self.configure(colour=colour))
        self._key = make(w.HTML, "hp-key")
        tools = [box("hp-row hp-axis", rows[0]), box("hp-row hp-axis", [*rows[1], self._colour.widget])]
        plots = [Plot("hp-clickable hp-tall hp-map")]
        super().__init__(state, plots, above=tools, below=[self._key], classes="hp-wide")

    def _after(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        new = super()._after(changes)
        for axis in "xy":
            if f"{axis}_range" not in changes:
                kept = [ends for name, ends in self._ranges.items() if name == new[axis]]
                new[f"{axis}_range"] = kept[0] if kept else None
        return new

    def check_settings(self, model: Model, settings: Mapping[str, Any]) -> dict[str, Any]:
        new = dict(settings)
        if new["colour"] not in tuple(COLOURINGS):
            choices = ", ".join(map(repr, COLOURINGS))
            raise ValueError(f"colour must be one of {choices}; got {reprlib.repr(new['colour'])}.")
        for axis in "xy":
            ends = new[key := f"{axis}_range"]
            new[key] = check_axis(model, new[axis], *check_pair(key, (None, None) if ends is None else ends))
        if new["x"] == new["y"] and len(numeric_options(model)) > 1:
            raise ValueError(f"A map needs two different parameters; got {new['x']} twice.")
        return new

    def _model_settings(self, model: Model) -> dict[str, Any]:
        x, y = _axes(model, None, None)
        x_range, y_range = (check_range(model, name, None, None) for name in (x, y))
        return {"x": x, "y": y, "x_range": x_range, "y_range": y_range}

    @property
    def _ranges(self) -> dict[str, Range]:
        return {self.x: self.x_range, self.y: self.y_range}

    def _choose(self, axis: str, name: str) -> None:
        """Picking the parameter of the other axis swaps the two."""
        swap = name in self._ranges and name != getattr(self, axis)
        self.configure(**({"x": self.y, "y": self.x} if swap else {axis: name}))

    def _type_end(self, axis: str, index: int, value: float | None) -> None:
        ends = list(getattr(self, f"{axis}_range"))
        ends[index] = value
        self.configure(**{f"{axis}_range": ends})

    def _type_value(self, axis: str, value: float | None) -> None:
        self.state.set(**{getattr(self, axis): value})

    def clicked(self, plot: Plot, x: float, y: float) -> None:
        # A dimmed picture may still have the axes of other parameters.
        if self.result is not None:
            point = {
                name: min(max(picked(self.state.model.parameter(name), value, low, high), low), high)
                for (name, (low, high)), value in zip(self._ranges.items(), (x, y), strict=True)
            }
            self.state.set(**point)

    def _follow_model(self) -> None:
        model = self.state.model
        if type(model) is not self._kind:
            self._kind, options = type(model), numeric_options(model)
            self._take_settings(self._model_settings(model))
            for axis, field in self._menus.items():
                field.offer(options, getattr(self, axis))

    def inputs(self) -> object:
        return self.work_inputs(), self.state.model, self.colour, self._answers

    def work_inputs(self) -> object:
        state = self.state
        others = [value for name, value in state.model.values.items() if name not in self._ranges]
        return type(state.model), others, list(self._ranges.items()), state.h0, state.p0

    def stages(self) -> list[background.Stage]:
        if self.x == self.y:
            raise ValueError("A map needs a model with two numeric parameters.")
        return map_stages(self.state.model, self._ranges, (self.state.h0, self.state.p0))

    def _redraw(self) -> None:
        self._colour.show(self.colour)
        for axis, name in ("x", self.x), ("y", self.y):
            self._menus[axis].show(name)
            shown = *self._ranges[name], self.state.model.values[name]
            for field, value in zip(self._boxes[axis], shown, strict=True):
                field.show(value)
        super()._redraw()

    def draw(self) -> None:
        model, plot, cells = self.state.model, self.plots[0], self.result
        across, up = (parameter_span(model.parameter(name), *ends) for name, ends in self._ranges.items())
        if cells is None:
            self.summary = f"Mapping {model.parameter(self.x).symbol} and {model.parameter(self.y).symbol}…"
            self.table = {}
            if not plot.spans:
                plot.show(across, up, [])
            return

        if self._painted[0] is not cells or self._painted[1] != self.colour:
            self._paint(cells, across, up)
        x, y = (
            span.at([np.nan if (value := model.values[name]) is None else value])
            for span, name in ((across, self.x), (up, self.y))
        )
        off_map = across.misses(x) or up.misses(y)
        point = [] if off_map else [Layer(_RING, x, y), Layer(_POINT, x, y, "current point")]
        edge = across.at(cells.boundary[0]), up.at(cells.boundary[1])
        layers = [Layer(_CASING, *edge), Layer(_BOUNDARY, *edge), self._names, *point]
        plot.show(across, up, layers, self._painting.picture)
        plot.legend += _KEY if np.isfinite(edge[0]).any() else ""
        self._key.value = self._painting.key
        self._look_here()
        self.summary = self._describe(cells, off_map)

    def _paint(self, cells: Cells, across: Span, up: Span) -> None:
        kinds = cells.fields["kind"]
        # A sketch has to keep up with a slider, and its few cells need few pixels.
        shrink = 2 if kinds.size <= SKETCH_CELLS and self.busy else 1
        width, height = (pixels // shrink for pixels in _PIXELS)
        columns, rows = raster.nearest(across, cells.x, width), raster.nearest(up, cells.y, height)
        # A run that repeats after 35 generations in 3 turns belongs beside its neighbours of period 11.7.
        field = cells.fields.get("cycle_length" if self.colour == "period" else self.colour)
        self._painting = paint(self.colour, kinds, field, columns, rows)
        spots = slice(4 // shrink, None, 8 // shrink)
        self._names = _region_names(kinds[np.ix_(columns[spots], rows[spots])], across, up)
        self._shares = shares_in_words(Counter(kinds.ravel().tolist()))
        x, y = np.meshgrid(cells.x, cells.y, indexing="ij")
        self.table = {name: grid.ravel() for name, grid in {self.x: x, self.y: y, **cells.fields}.items()}
        self._painted = cells, self.colour

    def _look_here(self) -> None:
        """The current point gets a run of its own, since the nearest cell may lie in another regime."""
        inputs = self.state.model, self.state.h0, self.state.p0
        if inputs == self._probed:
            return
        if self._probe:
            self._probe.cancel()
        self._probed, self._here = inputs, "being worked out"
        loop = background.running_loop()

        def receive(words: str, finished: bool = True) -> None:
            self._here = words
            if loop:
                self._answers += 1
                self.refresh()

        self._probe = background.Job(
            [lambda progress: _fate_in_words(attractor(*inputs, progress=progress))],
            receive,
            lambda share: None,
            lambda error: receive(f"unknown ({error})"),
        )
        if loop:
            self._probe.start(loop)
        else:
            self._probe.run_now()

    def _describe(self, cells: Cells, off_map: bool) -> str:
        model = self.state.model
        place = ", ".join(
            f"{model.parameter(name).symbol} = {'none' if value is None else number(value, 7)}"
            for name, value in ((name, model.values[name]) for name in self._ranges)
        )
        size = f"{len(cells.x)} × {len(cells.y)} points"
        shares = f"A first sketch of {size}; refining…" if self.busy else f"Of {size}: {self._shares}."
        here = f"At the current point ({place}{', off the map' if off_map else ''})"
        return f"{shares} {here} the regime is {self._here}. Click to go to a point."

    def _release(self) -> None:
        if self._probe:
            self._probe.cancel()
        super()._release()


def _axes(model: Model, x: str | None, y: str | None) -> tuple[str, str]:
    """Two parameters, chosen where they are not given. They are the same only if the model has no other."""
    names = [default_parameter(model), *(name for _, name in numeric_options(model))]
    across = x or next((name for name in names if name != y), names[0])
    return across, y or next((name for name in names if name != across), across)


def _fate_in_words(fate: Attractor) -> str:
    numbers = {
        "period": None if fate.kind == "equilibrium" else fate.period,
        "pressure": fate.pressure,
        "Lyapunov exponent": fate.lyapunov,
    }
    known = [
        f"{name} {number(round(value, 3) if name.startswith('L') else value)}"
        for name, value in numbers.items()
        if value is not None and np.isfinite(value)
    ]
    return fate.kind + (f" ({', '.join(known)})" if known else "")


def _region_names(kinds: np.ndarray, across: Span, up: Span) -> Layer:
    """Each regime's name at the spot where it has most room, if that is enough."""
    names, places = [], []
    edged = np.zeros(np.add(kinds.shape, (4, 2)), dtype=bool)
    for kind in KINDS:
        room, depth = kinds == kind, 0
        # Wear the region away, faster sideways since words are wide. What lasts longest is its middle.
        while True:
            edged[2:-2, 1:-1] = room
            inner = room & edged[2:-2, 2:] & edged[2:-2, :-2]
            for shift in 0, 1, 3, 4:
                inner &= edged[shift : shift + len(room), 1:-1]
            if not inner.any():
                break
            room, depth = inner, depth + 1
        if depth >= 2:
            spots = np.argwhere(room)
            names.append(kind)
            places.append((spots[len(spots) // 2] + 0.5) / kinds.shape)
    x = [across.along(min(max(place[0], 0.13), 0.87)) for place in places]
    return Layer(NOTE, x, [up.along(place[1]) for place in places], text=names)
