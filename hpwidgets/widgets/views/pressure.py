"""Parasitism pressure against one parameter, with its transitions, buffering and derivatives."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as w
import numpy as np

from ...analysis.inputs import check_values, spaced
from ...analysis.pressure import Pressure, pressure_curve
from ...analysis.results import Records
from ...analysis.transitions import Transition, transitions
from ...models import Model
from ..background import Stage
from ..component import box, make
from ..fields import NO_PRESET, Field, checkbox, menu, preset_menu, tidy
from ..plot import Layer, Plot, joined
from ..spans import Span, finite_range, linear_span, log_span
from ..state import State, as_state
from ..styles import CURVE, GREEN, GREY, NOTE, PURPLE, Style
from ..text import number, parse_number
from .along import AlongView
from .common import cursor, default_parameter, numeric_options, other_values

Overlay = Mapping[str, Sequence[float]]

_COLOURS = PURPLE, GREEN, "#c48a00", "#d1477a", "#2aa5b8", GREY
_DERIVATIVES = {"none": "", "first": "slope", "second": "curvature"}


class PressureCurve(AlongView):
    """Mean parasitoids per host on the attractor. A click loads that value of the parameter.

    Parameters
    ----------
    overlay
        A second parameter and up to six values of it, such as ``{"r": [2, 5]}``, for a curve each.
    derivative
        "none", "first" or "second", to draw beneath the curve.
    presets
        Labels, each with any of this view's arguments and of the arguments of ``State.set``.
    """

    title = "Parasitism pressure"
    settings = *AlongView.settings, "overlay", "derivative", "log_pressure"

    def __init__(
        self,
        state: State | Model,
        parameter: str | None = None,
        low: float | None = None,
        high: float | None = None,
        overlay: Overlay | None = None,
        derivative: str = "none",
        log_pressure: bool = False,
        presets: Mapping[str, Mapping[str, Any]] | None = None,
    ) -> None:
        state = as_state(state)
        parameter = parameter or default_parameter(state.model)
        self.overlay, self.derivative, self.log_pressure = _checked(
            state.model, parameter, overlay, derivative, log_pressure
        )
        self._presets = dict(presets or {})
        self._preset = preset_menu(self._presets, self._guarded(self._apply_preset))
        self._second = menu("Overlay", _overlay_options(state.model), self._guarded(self._choose_overlay))
        self._list = Field(
            make(w.Text, "hp-field hp-list", description="at", continuous_update=False),
            self._guarded(self._type_overlay),
        )
        self._order = menu("Derivative", list(_DERIVATIVES), lambda order: self.configure(derivative=order))
        self._log = checkbox("Log pressure", lambda log: self.configure(log_pressure=log))
        fields = [self._preset, self._second, self._list, self._order, self._log]
        plots = [Plot("hp-clickable hp-tall"), Plot("hp-clickable hp-short")]
        super().__init__(
            state, parameter, low, high, plots, above=[box("hp-row", [f.widget for f in fields])]
        )

    def check_settings(self, model: Model, settings: Mapping[str, Any]) -> dict[str, Any]:
        new = super().check_settings(model, settings)
        new["overlay"], new["derivative"], new["log_pressure"] = _checked(
            model, new["parameter"], new["overlay"], new["derivative"], new["log_pressure"]
        )
        return new

    def _after(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        if changes.get("parameter") in tuple(self.overlay):
            changes = {"overlay": None, **changes}
        return super()._after(changes)

    def _model_settings(self, model: Model) -> dict[str, Any]:
        return super()._model_settings(model) | {"overlay": {}}

    def _guarded(self, action: Any) -> Any:
        def guarded(value: Any) -> None:
            try:
                action(value)
            except ValueError as error:
                self._show_settings()
                self._complain(error)

        return guarded

    def _apply_preset(self, label: str) -> None:
        if preset := self._presets.get(label):
            self.state.set(**{name: value for name, value in preset.items() if name not in self.settings})
            self.configure(
                **{"overlay": None} | {name: preset[name] for name in self.settings if name in preset}
            )

    def _choose_overlay(self, name: str) -> None:
        overlay = None
        if name:
            parameter = self.state.model.parameter(name)
            values = spaced(parameter, parameter.slider[0], parameter.slider[1], 5)[1:-1]
            overlay = {name: [tidy(parameter, value, 2) for value in values]}
        self.configure(overlay=overlay)

    def _type_overlay(self, text: str) -> None:
        values = [parse_number(part) for part in re.split(r"[;,\s]+", text) if part]
        self.configure(overlay=dict.fromkeys(self.overlay, values) if values else None)

    def model_swapped(self) -> None:
        super().model_swapped()
        self._second.offer(_overlay_options(self.state.model), "")

    def inputs(self) -> object:
        return super().inputs(), self.derivative, self.log_pressure

    def work_inputs(self) -> object:
        curves = {label: other_values(model, self.parameter) for label, model in self._models().items()}
        return curves, self.low, self.high, self.state.h0, self.state.p0

    def _models(self) -> dict[str, Model]:
        model = self.state.model
        for name, values in self.overlay.items():
            symbol = model.parameter(name).symbol
            return {f"{symbol} = {number(value, 6)}": model.replace(**{name: value}) for value in values}
        return {"": model}

    def stages(self) -> list[Stage]:
        models, span = self._models(), (self.parameter, self.low, self.high)
        start = self.state.h0, self.state.p0

        def stage(fine: bool, progress: Any) -> dict[str, Pressure]:
            curves = {}
            for index, (label, model) in enumerate(models.items()):
                report = partial(lambda done, share: progress((done + share) / len(models)), index)
                if fine:
                    found = transitions(model, *span, progress=partial(lambda tell, _: tell(0.0), report))
                    curves[label] = pressure_curve(model, *span, found, start, progress=report)
                else:
                    curves[label] = pressure_curve(model, *span, Records(), start, 50, 240, 0, report)
            return curves

        return [partial(stage, False), partial(stage, True)]

    def _show_settings(self) -> None:
        name, values = next(iter(self.overlay.items()), ("", ()))
        self._second.show(name)
        self._list.show("; ".join(f"{value:.7g}" for value in values))
        self._list.widget.disabled = not name
        self._order.show(self.derivative)
        self._log.show(self.log_pressure)
        self._preset.show(next(filter(self._matches, self._presets), NO_PRESET))

    def _matches(self, label: str) -> bool:
        known = {**self.state.model.values, **{name: getattr(self, name) for name in self.settings}}
        wanted = {"overlay": {}, **self._presets[label]}
        return all(known[name] == value for name, value in wanted.items() if name in known)

    def draw(self) -> None:
        self._show_settings()
        field = _DERIVATIVES[self.derivative]
        (self.plots[1].figure.remove_class if field else self.plots[1].figure.add_class)("hp-stowed")
        if self.result is None:
            self.draw_waiting()
            return
        curves: dict[str, Pressure] = self.result
        across, symbol = self.across, self.state.model.parameter(self.parameter).symbol
        value = self.state.model.values[self.parameter]
        shown = np.concatenate([[*curve.pressure, *curve.at_equilibrium] for curve in curves.values()])
        if self.log_pressure:
            up = log_span("Pressure π", *finite_range(np.log(shown)))
        else:
            up = linear_span("Pressure π = mean P ÷ mean H", 0, finite_range(shown)[1])
        layers = [cursor(across, up, value, f"current {symbol}")]
        for index, (label, curve) in enumerate(curves.items()):
            layers += _curve_layers(curve, label, index, across, up)
        self.plots[0].show(replace(across, label="") if field else across, up, layers)
        if field:
            self._draw_derivative(curves, field, across, symbol)
        self.summary = " ".join(_describe(label, curve, symbol) for label, curve in curves.items())
        tables = [{"curve": np.full(len(c.values), label), **_columns(c)} for label, c in curves.items()]
        self.table = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}

    def _draw_derivative(self, curves: dict[str, Pressure], field: str, across: Span, symbol: str) -> None:
        by = f"ln {symbol}" if next(iter(curves.values())).by_logarithm else symbol
        known = np.concatenate([getattr(curve, field) for curve in curves.values()])
        known = np.append(known[np.isfinite(known)], 0.0)
        # The edges of phase-locked windows give spikes that would flatten all else.
        least, most = np.quantile(known, [0.01, 0.99])
        label = f"dπ/d {by}" if field == "slope" else f"d²π/d({by})²"
        up = linear_span(label, min(least, 0), max(most, 0))
        layers = [cursor(across, up, self.state.model.values[self.parameter])]
        for colour, curve in zip(_COLOURS, curves.values(), strict=False):
            kept = np.isfinite(getattr(curve, field)) | np.isin(
                curve.values, [t.value for t in curve.transitions]
            )
            x, y = across.at(curve.values[kept]), getattr(curve, field)[kept]
            layers.append(Layer(Style(colour), x, y, leaves=True))
        self.plots[1].show(across, up, layers)


def _checked(
    model: Model, parameter: str, overlay: Overlay | None, derivative: str, log: bool
) -> tuple[dict[str, list[float]], str, bool]:
    if not isinstance(derivative, str) or derivative not in _DERIVATIVES:
        raise ValueError(f"derivative must be one of {', '.join(_DERIVATIVES)}.")
    if not isinstance(log, bool):
        raise ValueError("log_pressure must be True or False.")
    if overlay is not None and (not isinstance(overlay, Mapping) or len(overlay) > 1):
        raise ValueError("An overlay is one parameter and its values, such as {'r': [2, 5]}.")
    checked = {name: check_values(model, name, values).tolist() for name, values in (overlay or {}).items()}
    if any(len(values) > len(_COLOURS) for values in checked.values()):
        raise ValueError(f"An overlay has at most {len(_COLOURS)} values.")
    if parameter in checked:
        raise ValueError(f"{parameter} is already along the axis. Overlay another parameter.")
    return checked, derivative, log


def _overlay_options(model: Model) -> list[tuple[str, str]]:
    return [("nothing", ""), *numeric_options(model)]


def _curve_layers(curve: Pressure, label: str, index: int, across: Span, up: Span) -> list[Layer]:
    colour, first = _COLOURS[index], index == 0
    x, y = across.at(curve.values), up.at(curve.pressure)
    balance = np.where(curve.unstable, up.at(curve.at_equilibrium), np.nan)
    between = np.flatnonzero(np.isfinite(balance + y))
    runs = [run for run in np.split(between, np.flatnonzero(np.diff(between) > 1) + 1) if run.size]
    outline = (
        joined([*x[run], *x[run][::-1]] for run in runs),
        joined([*y[run], *balance[run][::-1]] for run in runs),
    )
    marks = across.at([t.value for t in curve.transitions]), up.at([t.pressure for t in curve.transitions])
    layers = [
        Layer(replace(CURVE, colour=colour), x, y, label or "on the attractor"),
        Layer(Style(colour, size=1.5, dash="dashed"), x, balance, "at the unstable equilibrium" * first),
        Layer(Style(colour, "area", opacity=0.18, depth=9), *outline, "buffering" * first),
        Layer(Style(colour, "marker", 10, shape="diamond", depth=-2), *marks, "transition" * first),
    ]
    drawn = np.flatnonzero(np.isfinite(y))
    if label and drawn.size:
        # Each curve is named where it is, so that colour is not the only cue.
        at = drawn[np.abs(x[drawn] - across.along(0.55 + 0.04 * index)).argmin()]
        height = np.fmax(y[at], balance[at]) + 0.045 * (up.high - up.low)
        layers.append(Layer(NOTE, x[at], height, text=[label]))
    elif not drawn.size and first:
        layers.append(Layer(NOTE, across.along(0.5), up.along(0.5), text=["no attractor to average over"]))
    return layers


def _columns(curve: Pressure) -> dict[str, np.ndarray]:
    names = "kind", "pressure", "at_equilibrium", "buffering", "slope", "curvature"
    return {curve.parameter: curve.values} | {name: getattr(curve, name) for name in names}


def _describe(label: str, curve: Pressure, symbol: str) -> str:
    def told(transition: Transition) -> str:
        jump = transition.slope_jump
        size = f"slope jump {number(jump)}" if np.isfinite(jump) else transition.onset or transition.kind
        return f"{symbol} = {number(transition.value, 6)} ({size})"

    if not np.isfinite(curve.pressure).any():
        words = "no run settles, so there is no pressure to show"
    else:
        words = "π runs from {} to {}".format(*map(number, finite_range(curve.pressure)))
    if curve.transitions:
        words += f"; transitions at {' and '.join(map(told, curve.transitions))}"
    if undecided := int((curve.kind == "undecided").sum()):
        words += f"; {undecided} of {len(curve.kind)} runs undecided"
    return f"{f'For {label}' if label else 'In this range'}, {words}."
