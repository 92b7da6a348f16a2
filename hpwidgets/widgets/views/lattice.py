"""An animated lattice, beside its regional means and the series of one patch."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import ipywidgets as w
import numpy as np

from ...analysis.landscape import REMEMBERED, Landscape, grown, moment, replayed
from ...analysis.lattice import EDGES, MU_HOSTS, MU_PARASITOIDS, SPECIES, Rules, check_patch, starting_grids
from ...models import Model, Parameter
from ..background import Stage
from ..component import box, drawing, make
from ..dials import Dials
from ..fields import NO_PRESET, NumberBox, button, menu, preset_menu
from ..plot import Layer, Plot
from ..spans import density_span, linear_span
from ..state import State
from ..styles import HOST, PARASITOID, Style
from ..text import number_from_log
from ..view import HeavyView
from .common import density_label
from .latticepicture import colour_bar, colour_span, picture

_SIZE = Parameter(30, "patches along a side", (1, 100), name="size", low=1, high=200, integer=True)
_SPECIES = Parameter("hosts", choices=SPECIES, name="species")
_WARM_UP = Parameter(400, "generations run beforehand", name="warm_up", high=10_000, integer=True)
_DECLARED = _SIZE, MU_HOSTS, MU_PARASITOIDS, EDGES, _SPECIES, _WARM_UP
_WATCHED = Style("#2fe0a0", size=2, depth=-2)
# A long warm-up is first shown at this generation, which is soon enough to follow a slider.
_GLIMPSE = 30


class LatticeView(HeavyView):
    """The state's model on a square lattice. The arguments up to ``patch`` are as for :func:`lattice`.

    While it plays, a change acts from the next generation on. While it is paused, the generations that
    led to the picture are run again.

    Parameters
    ----------
    species
        "hosts" or "parasitoids", for the picture.
    warm_up
        How many generations are run before the first picture.
    presets
        Labels, each with any of this view's settings and of the arguments of ``State.set``.
    """

    title = "A lattice of patches"
    settings = "size", "mu_hosts", "mu_parasitoids", "edges", "patch", "species", "warm_up"
    size: int
    mu_hosts: float
    mu_parasitoids: float
    edges: str
    patch: tuple[int, int] | None
    species: str
    warm_up: int
    playing = False

    def __init__(
        self,
        state: State | Model,
        size: int = _SIZE.default,
        *,
        mu_hosts: float = MU_HOSTS.default,
        mu_parasitoids: float = MU_PARASITOIDS.default,
        edges: str = EDGES.default,
        patch: tuple[int, int] | None = None,
        species: str = _SPECIES.default,
        warm_up: int = _WARM_UP.default,
        presets: Mapping[str, Mapping[str, Any]] | None = None,
    ) -> None:
        given = size, mu_hosts, mu_parasitoids, edges, patch, species, warm_up
        self._take_settings(_checked(dict(zip(self.settings, given, strict=True))))
        self._presets = dict(presets or {})
        # A lattice that the user has run or seeded, with what it grew from. Sliders must not discard it.
        self._kept: tuple[object, Landscape] | None = None
        self._pictured_rules: Rules | None = None
        self._regrowths = self._frame = 0
        self._png, self._repainted = b"", False

        self._preset = preset_menu(self._presets, partial(self._guarded, self._apply_preset))
        self._edges = menu("Edges", EDGES.choices, lambda edges: self.configure(edges=edges))
        self._species = menu("Colour by", SPECIES, lambda species: self.configure(species=species))
        self._dials = Dials([MU_HOSTS, MU_PARASITOIDS, _SIZE], self.configure, self._complain)
        self._play = button("Play", lambda: self.pause() if self.playing else self.play(), "hp-primary")
        self._tool = menu("A click", ["seeds a patch", "watches a patch"], lambda _: None)
        self._place = [
            NumberBox(label, partial(self._type_place, axis), self._complain)
            for axis, label in enumerate(("Watch row", "column"))
        ]
        self._key = make(w.HTML, "hp-key")
        buttons = [self._play, button("Step", self.step), button("Restart", self.restart)]
        menus = [self._preset, self._edges, self._species]
        seed = button("Seed this patch", lambda: self.seed(*self._watched))
        super().__init__(
            state,
            [Plot("hp-clickable hp-patches"), Plot("hp-regional"), Plot("hp-local")],
            above=[self._dials.widget, box("hp-row", [*buttons, *(field.widget for field in menus)])],
            below=[self._key, box("hp-row", [self._tool.widget, *(f.widget for f in self._place), seed])],
            classes="hp-wide hp-lattice",
        )

    def check_settings(self, model: Model, settings: Mapping[str, Any]) -> dict[str, Any]:
        return _checked(settings)

    def play(self) -> None:
        """Run on, as fast as a page that shows the view can paint. A run that has ended starts again."""
        with drawing:
            if self.result and self.result.ending:
                self.restart()
            self.playing = True
            self._write()

    def pause(self) -> None:
        with drawing:
            self.playing = False
            self._write()

    def step(self) -> None:
        """Pause, and run one generation."""
        self.pause()
        self._act(lambda landscape: landscape.step(self._rules))

    def restart(self) -> None:
        """Go back to generation 0, with one occupied patch."""
        with drawing:
            if self._number is not None:
                self._abandon()
                self.result, self.busy, self._failure = Landscape(moment(0, self._first_grids())), False, None
                self._pictured_rules = self._rules
                self._requested = self.work_inputs()
                self._act(lambda landscape: None)

    def seed(self, row: int, column: int) -> None:
        """Add the state's starting densities to a patch."""
        patch = check_patch("seed", (row, column), (self.size, self.size))
        self._act(lambda landscape: landscape.add(*patch, self.state.h0, self.state.p0))

    def clicked(self, plot: Plot, x: float, y: float) -> None:
        row, column = (min(max(round(value), 0), self.size - 1) for value in (y, x))
        if self._tool.widget.index == 0:
            self.seed(row, column)
        else:
            self.configure(patch=(row, column))

    @property
    def _rules(self) -> Rules:
        state = self.state
        return Rules(state.model, self.mu_hosts, self.mu_parasitoids, self.edges, state.extinction_threshold)

    @property
    def _origin(self) -> object:
        """When this changes, the lattice is grown anew from one patch."""
        state = self.state
        return type(state.model), state.h0, state.p0, self.size, self.warm_up, self._regrowths

    @property
    def _watched(self) -> tuple[int, int]:
        return self.patch or (self.size // 2, self.size // 2)

    def _first_grids(self) -> np.ndarray:
        return starting_grids(self.state.model, self.size, self.state.h0, self.state.p0)

    def _after(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        new = super()._after(changes)
        if "patch" not in changes and self.patch and max(self.patch) >= _SIZE.check(new["size"]):
            new["patch"] = None
        return _checked(new)

    def _restore(self, settings: Mapping[str, Any]) -> None:
        super()._restore(settings)
        self.playing = False
        self._regrowths += 1

    def _download(self, part: str) -> Mapping[str, Any]:
        self.pause()  # Or else the picture would have moved on by the time that the file arrives.
        if part != "grid":
            return super()._download(part)
        now = self.result.now
        rows, columns = np.indices(now.grids.shape[1:]).reshape(2, -1)
        with np.errstate(all="ignore"):
            densities = np.exp(now.grids).reshape(2, -1) / self.state.unit
        places = {"generation": np.full(len(rows), now.generation), "row": rows, "column": columns}
        return places | dict(zip(SPECIES, densities, strict=True))

    def _guarded(self, action: Callable[[Any], None], value: Any) -> None:
        try:
            action(value)
        except ValueError as error:
            self._complain(error)

    def _apply_preset(self, label: str) -> None:
        if preset := self._presets.get(label):
            new = self._after({name: preset[name] for name in self.settings if name in preset})
            self.state.set(**{name: value for name, value in preset.items() if name not in self.settings})
            self._regrowths += 1
            self.configure(**new)
            self._preset.show(label)

    def _type_place(self, axis: int, value: Any) -> None:
        row, column = self._watched
        self.configure(patch=(row, value) if axis else (value, column))

    def _act(self, action: Callable[[Landscape], None]) -> None:
        """Change the lattice itself, and show it."""

        def act() -> None:
            self._kept = self._origin, self.result
            action(self.result)
            self.draw()

        with drawing:
            if self._number is not None:
                self._complete()
                if self.result:
                    self._attempt(act)

    def inputs(self) -> object:
        return self._origin, self._rules, self.species, self.patch, self.state.log, self.state.shares

    def work_inputs(self) -> object:
        return self._origin, self._pictured_rules

    def _redraw(self) -> None:
        if self._rules != self._pictured_rules:
            live = self.playing and not self.busy and self._requested == self.work_inputs()
            self._pictured_rules = self._rules
            if live:
                self._requested = self.work_inputs()
        super()._redraw()

    def stages(self) -> list[Stage]:
        if self._kept and self._kept[0] == self._origin:
            return [partial(replayed, tuple(self._kept[1].past), self._rules)]
        self._kept = None
        lengths = [_GLIMPSE] * (self.warm_up > 2 * _GLIMPSE) + [self.warm_up]
        return [partial(grown, self._first_grids(), self._rules, length) for length in lengths]

    def draw(self) -> None:
        self._show_settings()
        if self.result is None:
            self.summary = "Running the lattice…"
            return
        state, past, now = self.state, self.result.past, self.result.now
        (row, column), index, unit = self._watched, SPECIES.index(self.species), math.log(state.unit)
        generations = np.array([past_moment.generation for past_moment in past])
        means = np.array([past_moment.means for past_moment in past]).T - unit
        local = np.array([past_moment.grids[:, row, column] for past_moment in past]).T - unit
        colours = colour_span(state.log, np.array([past_moment.crests[index] for past_moment in past]) - unit)

        png = picture(now.grids[index] - unit, colours, self.species)
        self._repainted, self._png = png != self._png, png
        self._cue()  # Sent first, so that the page can answer for the picture while the series still arrive.
        x, y = (linear_span(label, -0.5, self.size - 0.5, exact=True) for label in ("Column", "Row"))
        corners = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]]) / 2
        outline = Layer(_WATCHED, column + corners[0], row + corners[1], "watched patch")
        self.plots[0].show(x, y, [outline], png)
        self._key.value = colour_bar(density_label(state, self.species.capitalize()), colours, self.species)
        # An axis that stands still is easier to read, and far cheaper to draw, than one that scrolls.
        ago = linear_span("Generations from now", -REMEMBERED, 0, exact=True)
        labels = "Regional mean", "Watched patch"
        for plot, label, logs in zip(self.plots[1:], labels, (means, local), strict=True):
            up = density_span(density_label(state, label), state.log, logs)
            layers = [
                Layer(style, generations - now.generation, up.at_logs(series), name if logs is means else "")
                for style, series, name in zip((HOST, PARASITOID), logs, SPECIES, strict=True)
            ]
            plot.show(ago, up, layers)

        self.summary = (
            f"Generation {now.generation:,}. The mean of all patches is {_in_words(means[:, -1])}. "
            f"The patch in row {row}, column {column} has {_in_words(local[:, -1])}."
        )
        if self.busy:
            self.summary += f" Running on to generation {self.warm_up:,}…"
        if self.result.ending:
            self.summary, self.playing = self.result.ending.message, False
        self.table = {"generation": generations} | {
            f"{where}_{name}": np.exp(series)
            for where, logs in (("mean", means), ("patch", local))
            for name, series in zip(SPECIES, logs, strict=True)
        }

    def grid(self) -> np.ndarray:
        """The densities in the picture, indexed [row, column]. :meth:`to_frame` gives the two series."""
        with drawing, np.errstate(all="ignore"):
            if self._number is not None:
                self._complete()
            if self.result is None:
                raise ValueError(f"There is no picture: {self.error or 'the view is closed'}")
            return np.exp(self.result.now.grids[SPECIES.index(self.species)]) / self.state.unit

    def _show_settings(self) -> None:
        self._dials.show({name: getattr(self, name) for name in self.settings})
        self._edges.show(self.edges)
        self._species.show(self.species)
        for field, value in zip(self._place, self._watched, strict=True):
            field.show(value)
        preset = self._presets.get(self._preset.widget.value, {})
        shown = self.state.model.values | {name: getattr(self, name) for name in self.settings}
        if any(shown.get(name, value) != value for name, value in preset.items()):
            self._preset.show(NO_PRESET)

    def _write(self) -> None:
        if self.error and not self._complaint:
            self.playing = False
        super()._write()
        self._play.description = "Pause" if self.playing else "Play"
        self._cue()

    def _cue(self) -> None:
        """Tell the page, by a class, which frame to acknowledge and whether it brings a new picture."""
        classes = [name for name in self._dom_classes if not name.startswith("hp-frame-")]
        if self.playing and self._active and not self.busy:
            classes.append(f"hp-frame-{self._frame}-{'new' if self._repainted else 'same'}")
        self._dom_classes: Any = classes

    def refresh(self) -> None:
        with drawing:
            super().refresh()
            if self._number is not None:
                self._cue()

    def _on_page_event(self, message: dict[str, Any]) -> None:
        super()._on_page_event(message)
        if message["event"] == "grab":
            self._dials.grabbed()
        # Only the page's word brings on the next frame. So none can queue, and without a page all rests.
        elif message["event"] == "painted" and message["frame"] == self._frame:
            self._frame += 1
            if self.playing and self._active and not self.busy:
                self._act(lambda landscape: landscape.step(self._rules))

    def _release(self) -> None:
        self.playing, self._kept = False, None
        super()._release()


def _checked(settings: Mapping[str, Any]) -> dict[str, Any]:
    new = {item.name: item.check(settings[item.name]) for item in _DECLARED}
    patch = settings["patch"]
    return new | {"patch": None if patch is None else check_patch("patch", patch, (new["size"],) * 2)}


def _in_words(logs: np.ndarray) -> str:
    return f"{number_from_log(logs[0])} hosts and {number_from_log(logs[1])} parasitoids"
