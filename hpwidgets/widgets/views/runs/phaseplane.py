"""Parasitoids against hosts: the orbit, the nullclines and the equilibria."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import partial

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
from ..base.view import View

_DOTS = Style(PURPLE, "dots", 4)
_PATH = Style(PURPLE, size=1, opacity=0.35, depth=1)
_OTHER_DOTS = Style(GREEN, "dots", 3, opacity=0.8, depth=2)
_PINNED_DOTS = Style(GREY, "dots", 4, opacity=0.5, depth=3)
_START = Style(PURPLE, "marker", 13, shape="diamond", draggable=True, depth=-3)
_NULLCLINES = Style(BLUE, size=1.5, depth=2), Style(ORANGE, size=1.5, dash="dashed", depth=2)
# Joining many more points than this only smears them.
_MOST_JOINED = 400


class PhasePlane(View):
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
        super().__init__(state, [Plot(on_drag=self._drag)], below=[typed])

    def inputs(self) -> object:
        state = self.state
        return state.run_inputs, state.log, state.shares, state.pinned, self._held is None

    def draw(self) -> None:
        state, plot = self.state, self.plots[0]
        shift = math.log(state.unit)
        orbit = shown_logs(state, state.run)
        others = [
            shown_logs(state, simulate(state.model, *start, state.generations, state.extinction_threshold))
            for start in self._starts
        ]
        pinned = [shown_logs(state, state.pinned)] if state.pinned else []
        if self._held:
            across, up = plot.spans["x"], plot.spans["y"]
        else:
            across, up = (
                self._span(axis, [logs[axis] for logs in (orbit, *others, *pinned)]) for axis in (0, 1)
            )
        window = [
            (span.value(span.low) * state.unit, span.value(span.high) * state.unit) for span in (across, up)
        ]
        drawable = all(low < high < math.inf and (low > 0 or not state.log) for low, high in window)
        curves = nullclines(state.model, window[0], window[1], state.log) if drawable else ()

        layers: list[Layer] = []
        parts: list[tuple[str, np.ndarray, np.ndarray]] = []

        def add(name: str, style: Style, logs: Iterable[np.ndarray], label: str = "") -> None:
            x, y = logs
            layers.append(
                Layer(style, across.at_logs(x), up.at_logs(y), label, leaves=style.kind != "marker")
            )
            parts.extend([(name, x, y)] if name else [])

        add("orbit", _DOTS, orbit)
        add("", _PATH, (logs[:_MOST_JOINED] for logs in orbit))
        add("other orbits", _OTHER_DOTS, (joined(logs[i] for logs in others) for i in (0, 1)))
        add("pinned orbit", _PINNED_DOTS, (joined(logs[i] for logs in pinned) for i in (0, 1)), "pinned")
        for species, style, curve in zip(("host", "parasitoid"), _NULLCLINES, curves, strict=False):
            add(f"{species} nullcline", style, np.log(curve) - shift, f"{species}s steady")
        for stable, style in (True, STABLE_POINT), (False, UNSTABLE_POINT):
            places = [
                (point.log_hosts - shift, point.log_parasitoids - shift)
                for point in state.equilibria
                if (point.stability == "stable") == stable
            ]
            seen = [
                (x, y)
                for x, y in places
                if not (across.misses(across.at_logs(x)) or up.misses(up.at_logs(y)))
            ]
            name = "stable equilibrium" if stable else "other equilibrium"
            add(name, style, np.reshape(seen, (-1, 2)).T)
        self._start = self._held or Layer(_START, layers[0].x[:1], layers[0].y[:1], "start (drag)")

        plot.show(across, up, [*layers, self._start])
        for name, field in self._boxes.items():
            field.show(state.get(name))
        self.summary = self._describe(orbit, across.misses(layers[0].x) or up.misses(layers[0].y))
        x, y = (np.concatenate([part[i] for part in parts]) for i in (1, 2))
        curve_names = np.repeat([part[0] for part in parts], [len(part[1]) for part in parts])
        self.table = {
            "curve": curve_names,
            "hosts": np.exp(x),
            "parasitoids": np.exp(y),
            "log_hosts": x,
            "log_parasitoids": y,
        }

    def _span(self, axis: int, orbits: list[np.ndarray]) -> Span:
        """Take in whole orbits, unless that would shrink the starts and the equilibrium to a speck."""
        state = self.state
        anchors = [logs[0] for logs in orbits]
        if point := state.equilibrium:
            anchors.append((point.log_hosts, point.log_parasitoids)[axis] - math.log(state.unit))
        first, last = finite_range(anchors, default=(0.0, 0.0))
        low, high = finite_range(*orbits, anchors, default=(0.0, 0.0))
        if state.log:
            low, high = max(low, first - 20, -150), min(high, last + 12, 150)
        elif high > last + math.log(25 if state.model.capacity is None else 1e4):
            high = last + math.log(6)
        if state.log and high - low > 150:
            low = high - 150
        return density_span(density_label(state, ("Hosts", "Parasitoids")[axis]), state.log, low, high + 0.05)

    def _describe(self, orbit: tuple[np.ndarray, np.ndarray], cut: bool) -> str:
        state = self.state
        start, end = (", ".join(number_from_log(logs[at]) for logs in orbit) for at in (0, -1))
        words = f"The orbit runs from ({start}) to ({end}){', partly out of view' if cut else ''}. "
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
