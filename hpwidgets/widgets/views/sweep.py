"""The long-run peaks, troughs and period against one parameter, with the phases shaded."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...analysis.equilibria import EquilibriumCurve, equilibrium_curve
from ...analysis.inputs import check_range, spaced
from ...analysis.phases import Phase, phases
from ...analysis.sweep import Sweep, sweep
from ...models import Model
from ..background import Stage
from ..component import box
from ..fields import NumberBox, checkbox, menu
from ..plot import Layer, Plot, joined
from ..spans import Span, density_span, finite_range, linear_span
from ..state import State, as_state
from ..styles import CURVE, GREEN, GREY, GUIDE, HOST, NOTE, PARASITOID, PURPLE, Style
from ..text import number
from ..view import HeavyView
from .common import cursor, default_parameter, density_label, load_value, other_values, parameter_span

# Values, generations discarded, generations measured, and further tries where the fate is undecided.
_STAGES = (60, 200, 200, 0), (240, 1000, 1000, 2)
_SHADES = {
    shade: Style(colour, "area", opacity=0.1, depth=9)
    for shade, colour in (("stable", GREEN), ("oscillation", PURPLE), ("other", GREY))
}
_BOUNDARY = Style(GREY, size=1, opacity=0.5, depth=8)
_UNDECIDED = Style(GREY, "dots", 4)
_EXTREMES = "max_hosts", "min_hosts", "max_parasitoids", "min_parasitoids"


class _Outcome(NamedTuple):
    fates: Sweep
    balance: EquilibriumCurve
    phases: list[Phase]


class SweepView(HeavyView):
    """Where the orbit ends up at each value of a parameter. A click loads that value.

    The parameter and its range can also be changed on the page. ``log`` is for this view's density axis.
    """

    title = "The long run"

    def __init__(
        self,
        state: State | Model,
        parameter: str | None = None,
        low: float | None = None,
        high: float | None = None,
        log: bool = True,
    ) -> None:
        state = as_state(state)
        self.parameter = parameter or default_parameter(state.model)
        self.low, self.high = check_range(state.model, self.parameter, low, high)
        self._log = log
        self._kind: type | None = None
        self._menu = menu("Vary", [], self.vary)
        self._low = NumberBox(
            "from", lambda value: self.vary(self.parameter, value, self.high), self._complain
        )
        self._high = NumberBox("to", lambda value: self.vary(self.parameter, self.low, value), self._complain)
        self._value = NumberBox(
            "now at", lambda value: self.state.set(**{self.parameter: value}), self._complain
        )
        log_box = checkbox("Log density", self._set_log)
        log_box.show(log)
        tools = box(
            "hp-row", [field.widget for field in (self._menu, self._low, self._high, self._value, log_box)]
        )
        plots = [Plot("hp-clickable"), Plot("hp-clickable hp-short")]
        super().__init__(state, plots, above=[tools], classes="hp-wide")

    def vary(self, parameter: str, low: float | None = None, high: float | None = None) -> None:
        """Sweep another parameter or range; by default the whole range of its slider."""
        self.low, self.high = check_range(self.state.model, parameter, low, high)
        self.parameter = parameter
        self.refresh()

    def _set_log(self, log: bool) -> None:
        self._log = log
        self.refresh()

    def _catch_up(self) -> None:
        model = self.state.model
        if type(model) is not self._kind:
            options = [(item.symbol, name) for name, item in model.parameters.items() if not item.choices]
            if self._kind is not None:
                if self.parameter not in dict(options).values():
                    self.parameter = default_parameter(model)
                self.low, self.high = check_range(model, self.parameter, None, None)
            self._kind = type(model)
            self._menu.offer(options, self.parameter)
        super()._catch_up()

    def inputs(self) -> object:
        return self.work_inputs(), self.state.model, self.state.shares, self._log

    def work_inputs(self) -> object:
        return (
            other_values(self.state.model, self.parameter),
            self.low,
            self.high,
            self.state.h0,
            self.state.p0,
        )

    def stages(self) -> list[Stage]:
        model, name, low, high = self.state.model, self.parameter, self.low, self.high
        start = self.state.h0, self.state.p0
        stretches: list[Phase] = []

        def stage(count: int, transient: int, generations: int, retries: int, progress: Any) -> _Outcome:
            if not stretches:
                stretches.extend(phases(model, name, low, high, progress=lambda share: progress(0.0)))
            values = spaced(model.parameter(name), low, high, count)
            fates = sweep(
                model, {name: values}, *start, transient, generations, retries=retries, progress=progress
            )
            return _Outcome(fates, equilibrium_curve(model, name, values), stretches)

        return [partial(stage, *sizes) for sizes in _STAGES]

    def draw(self) -> None:
        state, name = self.state, self.parameter
        parameter, value = state.model.parameter(name), state.model.values[name]
        self._menu.show(name)
        for field, shown in (self._low, self.low), (self._high, self.high), (self._value, value):
            field.show(shown)
        across = parameter_span(parameter, self.low, self.high)
        if self.result is None:
            self.summary = f"Sweeping {parameter.symbol} from {number(self.low)} to {number(self.high)}…"
            for plot in self.plots:
                if not plot.spans:
                    plot.show(across, linear_span("", 0, 1), [])
            return

        fates, balance, stretches = self.result
        values = fates.values[name]
        x, unit = across.at(values), self._units(values)
        table = {field: getattr(fates, field) / unit for field in _EXTREMES}
        table |= {
            "equilibrium_hosts": balance.hosts / unit,
            "equilibrium_parasitoids": balance.parasitoids / unit,
        }
        logs = np.log(list(table.values()))
        least, most = finite_range(logs)
        # One crash to 1e-200 should not flatten everything else.
        up = density_span(
            density_label(state, "Peak and trough"), self._log, max(least, most - 35), most + 0.3
        )
        y = up.at_logs(logs)
        undecided = x[fates.kind == "undecided"]
        densities = [
            Layer(HOST, joined([x, x]), joined(y[:2]), "hosts"),
            Layer(PARASITOID, joined([x, x]), joined(y[2:4]), "parasitoids"),
            Layer(GUIDE, joined([x, x]), joined(y[4:]), "equilibrium"),
            Layer(_UNDECIDED, undecided, np.full(len(undecided), up.along(0.02)), "undecided"),
            cursor(across, up, value, f"current {parameter.symbol}"),
            *_shading(stretches, across, up),
            _phase_names(stretches, across, up),
        ]
        longest = linear_span("Period", 0, 1.05 * finite_range(fates.cycle_length, default=(0, 9))[1])
        periods = [
            Layer(CURVE, x, fates.cycle_length, "period in generations"),
            cursor(across, longest, value),
        ]
        if np.isnan(fates.cycle_length).all():
            periods.append(Layer(NOTE, across.along(0.5), longest.along(0.5), text=["no lasting cycles"]))
        self.plots[0].show(replace(across, label=""), up, densities)
        self.plots[1].show(across, longest, [*periods, *_shading(stretches, across, longest)])
        self.summary = _describe(parameter.symbol, stretches, fates.kind, up.misses(y))
        self.table = {name: values, "kind": fates.kind, **table, "cycle_length": fates.cycle_length}

    def _units(self, values: np.ndarray) -> Any:
        """The capacity may be the very parameter that varies."""
        model = self.state.model
        if not (self.state.shares and model.capacity):
            return 1.0
        return np.array([model.replace(**{self.parameter: value}).capacity or 1.0 for value in values])

    def clicked(self, plot: Plot, x: float, y: float) -> None:
        # A dimmed picture may still have the axis of another parameter.
        if self.result is not None:
            load_value(self.state, self.parameter, x, self.low, self.high)


def _shading(stretches: list[Phase], across: Span, up: Span) -> list[Layer]:
    edges = across.at([phase.low for phase in stretches[1:]])
    layers = [Layer(_BOUNDARY, joined([x, x] for x in edges), joined([up.low, up.high] for _ in edges))]
    for shade, style in _SHADES.items():
        ends = [across.at([p.low, p.high, p.high, p.low]) for p in stretches if _shade(p) == shade]
        layers.append(Layer(style, joined(ends), joined([up.low, up.low, up.high, up.high] for _ in ends)))
    return layers


def _shade(phase: Phase) -> str:
    return next((shade for shade in _SHADES if phase.meaning.startswith(shade)), "other")


def _phase_names(stretches: list[Phase], across: Span, up: Span) -> Layer:
    ends = across.at([(phase.low, phase.high) for phase in stretches])
    roomy = np.ptp(ends, axis=1) > 0.04 * (across.high - across.low)
    heights = np.where(roomy, up.along(0.95), np.nan)
    return Layer(NOTE, ends.mean(axis=1), heights, text=[phase.label for phase in stretches])


def _describe(symbol: str, stretches: list[Phase], kinds: np.ndarray, cut: bool) -> str:
    parts = [
        f"{phase.label} ({phase.meaning.rstrip('.')}) from {number(phase.low, 4)} to {number(phase.high, 4)}"
        for phase in stretches
    ]
    counts = ", ".join(f"{count} {kind}" for kind, count in Counter(kinds.tolist()).most_common())
    edge = " A line along the edge is off the scale." if cut else ""
    fates = f"Fates at {len(kinds)} values: {counts}."
    return f"As {symbol} rises: {'; '.join(parts)}. {fates}{edge} Click to go to a value."
