"""Parasitoids against hosts: the orbit, the nullclines and the equilibria."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ....analysis.inputs import check_start
from ....analysis.simulate import simulate
from ....analysis.stability.nullclines import nullclines
from ....analysis.stability.verdict import no_point
from ....models import Model
from ...inputs.fields import NumberBox
from ...page.component import box
from ...page.updates import updates
from ...plotting.plot import Layer, Plot, joined
from ...plotting.spans import Span, density_span, finite_range
from ...plotting.styles import BLUE, GREEN, GREY, ORANGE, PURPLE, STABLE_POINT, UNSTABLE_POINT, Style
from ...state import State, as_state
from ...text import number, number_from_log
from ..base.units import density_label, shown_logs
from .paths import arrows, is_short_cycle, is_smear, nearest, on_plot
from .runview import Logs, RunView

_DOTS = Style(PURPLE, "dots", 4)
# Fainter, so that what the orbit settles on stands out from the way there.
_EARLY_DOTS = Style(PURPLE, "dots", 3, opacity=0.35, depth=1)
_CYCLE_DOTS = Style(PURPLE, "dots", 8)
_HEAD = Style(PURPLE, "dots", 13, depth=-1)
_ARROWS = Style(PURPLE, size=1.6, depth=-1)
_PATH = Style(PURPLE, size=1, opacity=0.45, depth=1)
_OTHER_DOTS = Style(GREEN, "dots", 3, opacity=0.8, depth=2)
_PINNED_DOTS = Style(GREY, "dots", 4, opacity=0.5, depth=3)
_START = Style(PURPLE, "marker", 13, shape="diamond", draggable=True, depth=-3)
_NULLCLINES = Style(BLUE, size=1.5, depth=2), Style(ORANGE, size=1.5, dash="dashed", depth=2)
# An orbit that is drawn as points has this many steps joined, to show its direction.
_LATEST_STEPS = 3

# Its name in the table, its look, its place and its label.
_Landmark = tuple[str, Style, Logs, str]


class _Scene(NamedTuple):
    across: Span
    up: Span
    orbit: Logs
    others: list[Logs]
    pinned: list[Logs]
    landmarks: list[_Landmark]


class PhasePlane(RunView):
    """The orbit in the plane, from a start that can be dragged or typed.

    ``starts`` lists further (hosts, parasitoids) pairs, whose orbits are drawn too.
    """

    title = "Phase plane"

    def __init__(self, state: State | Model, starts: Iterable[tuple[float, float]] = ()) -> None:
        state = as_state(state)
        self._starts = [check_start(state.model, *start) for start in starts]
        # While the start is being dragged: where its marker was, which must then be left alone.
        self._held: Layer | None = None
        self._boxes = {
            name: NumberBox(label, partial(self._set_start, name), self.show_complaint)
            for name, label in (("h0", "Start: hosts"), ("p0", "parasitoids"))
        }
        typed = box("hp-row hp-start", [field.widget for field in self._boxes.values()])
        # All that the playhead leaves alone, with what it was made from.
        self._scene: tuple[object, _Scene] | None = None
        super().__init__(state, Plot(on_drag=self._drag), below=[typed])

    def inputs(self) -> object:
        return self._scene_inputs(), self.state.playhead

    def _scene_inputs(self) -> object:
        state = self.state
        return state.run_inputs, state.log, state.squeeze, state.shares, state.pinned, self._held is None

    def draw(self) -> None:
        state = self.state
        if self._scene is None or self._scene[0] != self._scene_inputs():
            self._scene = self._scene_inputs(), self._make_scene()
        across, up, orbit, others, pinned, fixed = self._scene[1]

        def layer(style: Style, logs: Iterable[np.ndarray], label: str = "") -> Layer:
            x, y = logs
            return Layer(style, across.at_logs(x), up.at_logs(y), label, leaves=style.kind != "marker")

        whole = layer(_DOTS, orbit)
        places = np.column_stack([across.share(whole.x), up.share(whole.y)])
        as_points, shown = is_smear(places), len(self.so_far(places))
        path = slice(max(shown - 1 - _LATEST_STEPS, 0) if as_points else 0, shown)
        early = min(len(places) // 2, shown - 1) if as_points else 0
        dots = _CYCLE_DOTS if as_points and is_short_cycle(places[len(places) // 2 :]) else _DOTS
        heads = arrows(places[path])
        layers = [
            Layer(dots, whole.x[early:shown], whole.y[early:shown], leaves=True),
            Layer(_EARLY_DOTS, whole.x[:early], whole.y[:early], leaves=True),
            Layer(_PATH, whole.x[path], whole.y[path], leaves=True),
            Layer(_ARROWS, across.along(heads[:, 0]), up.along(heads[:, 1]), leaves=True),
            layer(_OTHER_DOTS, _together(others, self.so_far)),
            layer(_PINNED_DOTS, _together(pinned, self.so_far), "pinned"),
            *(layer(style, logs, label) for _, style, logs, label in fixed),
        ]
        if state.playhead is not None:
            layers.append(Layer(_HEAD, whole.x[shown - 1], whole.y[shown - 1], leaves=True))
        self._start = self._held or Layer(_START, whole.x[:1], whole.y[:1], "start (drag)")

        self.plots[0].show(across, up, [*layers, self._start])
        for name, field in self._boxes.items():
            field.show(state.get(name))
        self.logs, self._places = orbit, places
        squeezed = "compressed" in (across.kind, up.kind)
        self.summary = self._describe(as_points) + " The axes are squeezed, which bends the orbit." * squeezed
        parts = {"orbit": orbit, "other orbits": _together(others), "pinned orbit": _together(pinned)}
        parts |= {name: logs for name, _, logs, _ in fixed}
        x, y = (np.concatenate([logs[i] for logs in parts.values()]) for i in (0, 1))
        self.table = {
            "curve": np.repeat(list(parts), [len(logs[0]) for logs in parts.values()]),
            "hosts": np.exp(x),
            "parasitoids": np.exp(y),
            "log_hosts": x,
            "log_parasitoids": y,
        }

    def _make_scene(self) -> _Scene:
        state = self.state
        orbit = shown_logs(state, state.run)
        others = [
            shown_logs(state, simulate(state.model, *start, state.generations, state.extinction_threshold))
            for start in self._starts
        ]
        pinned = [shown_logs(state, state.pinned)] if state.pinned else []
        if self._held:
            across, up = (self.plots[0].spans[name] for name in "xy")
        else:
            across, up = (
                self._span(axis, [logs[axis] for logs in (orbit, *others, *pinned)]) for axis in (0, 1)
            )
        return _Scene(across, up, orbit, others, pinned, list(_landmarks(state, across, up)))

    def generation_at(self, x: float, y: float) -> int | None:
        return nearest(self.so_far(self._places), x, y)

    def places_of(self, generation: int) -> np.ndarray:
        return self._places[[generation]]

    def _span(self, axis: int, orbits: list[np.ndarray]) -> Span:
        """Take in whole orbits, unless that would shrink the starts and the equilibrium to a speck."""
        state = self.state
        anchors = [logs[0] for logs in orbits]
        if point := state.equilibrium:
            anchors.append((point.log_hosts, point.log_parasitoids)[axis] - math.log(state.unit))
        first, last = finite_range(anchors, default=(0.0, 0.0))
        low, high = finite_range(*orbits, anchors, default=(0.0, 0.0))
        label = density_label(state, ("Hosts", "Parasitoids")[axis])
        if state.log and state.squeeze:
            return density_span(label, True, low, high, squeeze=True)
        if state.log:
            low, high = max(low, first - 20, -150), min(high, last + 12, 150)
        elif high > last + math.log(25 if state.model.capacity is None else 1e4):
            high = last + math.log(6)
        if state.log and high - low > 150:
            low = high - 150
        return density_span(label, state.log, low, high + 0.05)

    def _describe(self, as_points: bool) -> str:
        state = self.state
        if state.playhead is None:
            start, end = (", ".join(number_from_log(logs[at]) for logs in self.logs) for at in (0, -1))
            cut = "" if on_plot(self._places).all() else ", partly out of view"
            words = f"The orbit runs from ({start}) to ({end}){cut}. "
        else:
            cut = "" if on_plot(self.places_of(self.generation)).all() else " (out of view)"
            words = f"{self.in_words(self.generation)}{cut}. "
        if as_points and state.playhead is None:
            words += "Its first half is fainter, and only its last steps are joined. "
        if self._starts:
            words += "Smaller dots follow other starts. "
        if not (point := state.equilibrium):
            return f"{words}{no_point(state.model)}."
        place = f"{number(point.hosts / state.unit)}, {number(point.parasitoids / state.unit)}"
        sign = "dot" if point.stability == "stable" else "ring"
        return words + f"The equilibrium ({sign}) at ({place}) is {point.stability}."

    def _set_start(self, name: str, value: float) -> None:
        self.state.set(**{name: value})

    @updates.together()
    def _drag(self, x: float, y: float, released: bool) -> None:
        spans = self.plots[0].spans
        h0, p0 = (
            float(f"{spans[name].value(at) * self.state.unit:.3g}") for name, at in (("x", x), ("y", y))
        )
        self._held = None if released else self._start
        try:
            self.state.set(h0=h0, p0=p0)
        except ValueError as error:
            self.show_complaint(error)
        self.refresh()


def _together(orbits: list[Logs], part: Callable[[np.ndarray], np.ndarray] = np.asarray) -> Logs:
    return joined(part(logs[0]) for logs in orbits), joined(part(logs[1]) for logs in orbits)


def _landmarks(state: State, across: Span, up: Span) -> Iterator[_Landmark]:
    """The nullclines, and the equilibria that are in view."""
    shift, window = math.log(state.unit), []
    for span in across, up:
        low, high = (span.value(end) * state.unit for end in (span.low, span.high))
        window.append((max(low, 1e-20), min(high, 1e20)) if span.kind == "compressed" else (low, high))
    if all(low < high < math.inf and (low > 0 or not state.log) for low, high in window):
        curves = nullclines(state.model, window[0], window[1], state.log)
        for species, style, curve in zip(("host", "parasitoid"), _NULLCLINES, curves, strict=False):
            x, y = np.log(curve) - shift
            yield f"{species} nullcline", style, (x, y), f"{species}s steady"
    for stable, style in (True, STABLE_POINT), (False, UNSTABLE_POINT):
        places = [
            (point.log_hosts - shift, point.log_parasitoids - shift)
            for point in state.equilibria
            if (point.stability == "stable") == stable
        ]
        seen = [
            (x, y) for x, y in places if not (across.misses(across.at_logs(x)) or up.misses(up.at_logs(y)))
        ]
        x, y = np.reshape(seen, (-1, 2)).T
        yield "stable equilibrium" if stable else "other equilibrium", style, (x, y), ""
