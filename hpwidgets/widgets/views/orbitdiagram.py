"""The densities visited in the long run against one parameter, with the Lyapunov exponent beneath."""

from __future__ import annotations

import math
import reprlib
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...analysis.inputs import spaced
from ...analysis.orbitdiagram import orbit_diagram
from ...analysis.sweep import Sweep, sweep
from ...models import Model, Parameter
from .. import raster
from ..background import Stage
from ..component import box
from ..fields import NumberBox, button, checkbox, menu
from ..plot import Layer, Plot, joined
from ..spans import Span, density_span, finite_range, linear_span, log_span
from ..state import State, as_state
from ..styles import BLUE, CURVE, GREY, NOTE, ORANGE, PURPLE, Style
from ..text import number
from .along import AlongView
from .common import check_pair, cursor, density_label, picked, shares_in_words, units_along

_COLOURS = {"hosts": BLUE, "parasitoids": ORANGE}
_DENSITY = Parameter(0.0, name="density_range")
# A range narrower than this share of its values cannot be written in the boxes or on the axis.
_NARROWEST = 1e-6
_ZERO = Style(GREY, size=1, depth=4)
_CHAOS = Style(PURPLE, "area", opacity=0.35, depth=5)
_NO_ORBIT = Style(GREY, "area", opacity=0.14, depth=9)

Window = tuple[float, float, tuple[float, float] | None]


class _Detail(NamedTuple):
    columns: int
    rows: int
    transient: int
    generations: int
    retries: int


_STAGES = _Detail(160, 200, 120, 150, 0), _Detail(1100, 520, 2000, 1200, 1)


class _Outcome(NamedTuple):
    fates: Sweep
    generations: np.ndarray
    # ln of the densities in the unit on show, by value and generation.
    logs: np.ndarray
    up: Span
    picture: bytes
    cut: bool


class OrbitDiagram(AlongView):
    """Every density that the orbit keeps visiting, at each value of a parameter.

    Drag a box to zoom, and click to load a value. ``species`` is "hosts" or "parasitoids", and ``log`` is
    for this view's density axis. :meth:`configure` changes any setting.

    Attributes
    ----------
    log_density
        The setting that ``log`` opens with.
    density_range
        The ends of the density axis in the unit on show, or None to fit the orbits.
    """

    title = "Orbit diagram"
    settings = "parameter", "low", "high", "species", "log_density", "density_range"

    def __init__(
        self,
        state: State | Model,
        parameter: str | None = None,
        low: float | None = None,
        high: float | None = None,
        species: str = "hosts",
        log: bool = True,
    ) -> None:
        state = as_state(state)
        _check_looks(species, log)
        self.species, self.log_density = species, log
        self.density_range: tuple[float, float] | None = None
        self._history: list[Window] = []
        self._as_shares = state.unit != 1
        self._species = menu("Show", list(_COLOURS), lambda species: self.configure(species=species))
        self._log = checkbox("Log density", lambda log: self.configure(log_density=log))
        self._ends = [
            NumberBox(label, partial(self._type_end, index), self._complain)
            for index, label in enumerate(("between", "and"))
        ]
        self._buttons = button("Back", self.back), button("Reset zoom", self.reset)
        ends = box("hp-row", [field.widget for field in self._ends])
        row = box("hp-row", [self._species.widget, self._log.widget, ends])
        plots = [
            Plot("hp-clickable hp-brushable hp-tall hp-orbits"),
            Plot("hp-clickable hp-brushable hp-short"),
        ]
        super().__init__(state, parameter, low, high, plots, tools=self._buttons, above=[row])

    def check_settings(self, model: Model, settings: Mapping[str, Any]) -> dict[str, Any]:
        new = super().check_settings(model, settings)
        _check_looks(new["species"], new["log_density"])
        _check_width(new["low"], new["high"])
        return new | {"density_range": _check_densities(new["density_range"])}

    def _after(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        new = super()._after(changes)
        if (new["parameter"], new["species"]) != (self.parameter, self.species):
            new["density_range"] = changes.get("density_range")
        return new

    def _take_settings(self, settings: Mapping[str, Any]) -> None:
        if settings["parameter"] != self.parameter:
            self._history.clear()
        else:
            if settings.get("species", self.species) != self.species:
                self._forget_densities()
            if (settings["low"], settings["high"], settings["density_range"]) != self._window:
                self._history.append(self._window)
        super()._take_settings(settings)

    def _model_settings(self, model: Model) -> dict[str, Any]:
        return super()._model_settings(model) | {"density_range": None}

    def back(self) -> None:
        """Undo the last zoom."""
        if self._history:
            self._go_to(self._history.pop())

    def reset(self) -> None:
        """Undo every zoom."""
        del self._history[1:]
        self.back()

    @property
    def _window(self) -> Window:
        return self.low, self.high, self.density_range

    def _go_to(self, window: Window) -> None:
        self.low, self.high, self.density_range = window
        self.refresh()

    def _forget_densities(self) -> None:
        self.density_range = None
        earlier = dict.fromkeys((low, high, None) for low, high, _ in self._history)
        self._history = [window for window in earlier if window != self._window]

    def _type_end(self, index: int, value: float | None) -> None:
        ends = list(self.density_range or _ends(self.plots[0].spans["y"]))
        self.configure(density_range=None if value is None else [*ends[:index], value, *ends[index + 1 :]])

    def brushed(self, plot: Plot, x: tuple[float, float], y: tuple[float, float]) -> None:
        if self.result is None:
            return
        parameter = self.state.model.parameter(self.parameter)
        low, high = (min(max(picked(parameter, end, *x), self.low), self.high) for end in x)
        changes: dict[str, Any] = {"low": low, "high": high}
        if plot is self.plots[0]:
            changes["density_range"] = [picked(_DENSITY, min(end, 1e300), *y) for end in y]
        self.configure(**changes)

    def model_swapped(self) -> None:
        super().model_swapped()
        self._history = []

    def _follow_model(self) -> None:
        super()._follow_model()
        if (self.state.unit != 1) != self._as_shares:
            self._as_shares = not self._as_shares
            self._forget_densities()

    def inputs(self) -> object:
        return super().inputs(), bool(self._history)

    def work_inputs(self) -> object:
        return super().work_inputs(), self.species, self.log_density, self.density_range, self.state.shares

    def stages(self) -> list[Stage]:
        state, name, low, high, across = self.state, self.parameter, self.low, self.high, self.across
        model, start, shares = state.model, (state.h0, state.p0), state.shares
        species, log, limits = self.species, self.log_density, self.density_range
        label = density_label(state, species.capitalize())

        def stage(detail: _Detail, progress: Callable[[float], None]) -> _Outcome:
            values = spaced(model.parameter(name), low, high, detail.columns)
            lengths = detail.transient, detail.generations
            fates = sweep(
                model, {name: values}, *start, *lengths, retries=detail.retries,
                progress=lambda share: progress(0.6 * share),
            )  # fmt: skip
            # A zoomed picture catches only some of the states, so it needs more of them.
            points = orbit_diagram(
                model, name, values, *start, detail.transient, detail.generations * (2 if limits else 1),
                progress=lambda share: progress(0.6 + 0.3 * share),
            )  # fmt: skip
            logs = getattr(points, f"log_{species}")
            logs -= np.log(units_along(model, shares, name, values))[:, None]
            logs[fates.kind == "divergent"] = np.nan
            up = _density_axis(label, log, limits, logs[fates.kind != "extinct"], logs)
            heights = up.share(up.at_logs(logs))
            pixels = raster.density_pixels(heights, detail.rows, _COLOURS[species])
            picture = raster.png(pixels[raster.nearest(across, values, detail.columns)])
            cut = limits is None and bool(((heights < 0) | (heights > 1)).any())
            return _Outcome(fates, points.generations, logs, up, picture, cut)

        return [partial(stage, detail) for detail in _STAGES]

    def draw(self) -> None:
        self._species.show(self.species)
        self._log.show(self.log_density)
        for widget in self._buttons:
            widget.disabled = not self._history
        if ends := self.density_range or (self.result and _ends(self.result.up)):
            for field, end in zip(self._ends, ends, strict=True):
                field.show(end)
        if self.result is None:
            self.draw_waiting()
            return

        fates, up, across = self.result.fates, self.result.up, self.across
        symbol, value = (
            self.state.model.parameter(self.parameter).symbol,
            self.state.model.values[self.parameter],
        )
        values = fates.values[self.parameter]
        x, rates = across.at(values), _exponent_axis(fates)
        chaos = np.where(fates.kind == "chaotic", fates.lyapunov, 0.0)
        exponents = [
            Layer(replace(CURVE, size=1.3), x, fates.lyapunov, "Lyapunov exponent", leaves=True),
            Layer(_ZERO, [across.low, across.high], [0, 0]),
            cursor(across, rates, value),
        ]
        if chaos.any():
            exponents.append(Layer(_CHAOS, [x[0], *x, x[-1]], [0, *chaos, 0], "chaos"))
        orbits = [cursor(across, up, value, f"current {symbol}"), *_without_orbits(x, fates.kind, up)]
        self.plots[0].show(replace(across, label=""), up, orbits, self.result.picture)
        self.plots[1].show(across, rates, exponents)
        self.summary = _describe(symbol, values, fates, self.result.cut, self.busy)

    def _columns(self) -> Mapping[str, Any]:
        """One row for each state in the picture, with the fate and Lyapunov exponent of its orbit.

        A value with no state in the picture has one row, whose density is NaN.
        """
        if self.result is None:
            return {}
        fates, generations, logs, up = self.result[:4]
        with np.errstate(all="ignore"):
            heights = up.share(up.at_logs(logs))
            inside = (heights >= 0) & (heights <= 1)
            listed = inside.copy()
            listed[:, -1] |= ~inside.any(axis=1)
            value, generation = np.nonzero(listed)
            return {
                self.parameter: fates.values[self.parameter][value],
                "generation": generations[generation],
                self.species: np.where(inside[listed], np.exp(logs[listed]), np.nan),
                "kind": fates.kind.astype(object)[value],
                "lyapunov": fates.lyapunov[value],
            }


def _check_looks(species: object, log: object) -> None:
    if species not in tuple(_COLOURS):
        raise ValueError(f"species must be 'hosts' or 'parasitoids'; got {reprlib.repr(species)}.")
    if not isinstance(log, bool):
        raise ValueError(f"log must be True or False; got {reprlib.repr(log)}.")


def _check_densities(ends: object) -> tuple[float, float] | None:
    if ends is None:
        return None
    bottom, top = map(_DENSITY.check, check_pair("density_range", ends))
    if not bottom < top:
        raise ValueError(f"The range of densities must rise; got {bottom:g} to {top:g}.")
    _check_width(bottom, top)
    return bottom, top


def _check_width(low: float, high: float) -> None:
    if high - low < _NARROWEST * abs(high):
        raise ValueError("That is too narrow to draw: a range must span a millionth of its values.")


def _ends(up: Span) -> tuple[float, ...]:
    return tuple(float(f"{min(up.value(end), 1e300):.3g}") for end in (up.low, up.high))


def _density_axis(
    label: str, log: bool, limits: tuple[float, float] | None, lasting: np.ndarray, logs: np.ndarray
) -> Span:
    if limits and not log:
        return linear_span(label, *limits, exact=True)
    most = math.log(limits[1]) if limits else _usual_top(logs)
    # Neither one deep crash nor a species on its way out should flatten everything else.
    least = max(finite_range(lasting, default=(most - 5, most))[0], most - 35)
    if limits:
        return log_span(label, math.log(limits[0]) if limits[0] else min(least, most - 1), most, exact=True)
    if log and most - least > 0.1:
        margin = 0.03 * (most - least)
        return log_span(label, least - margin, most + margin, exact=True)
    return density_span(label, log, least, most)


def _usual_top(logs: np.ndarray) -> float:
    """The highest density, unless outbreaks at a few values dwarf those at all the rest."""
    peaks = np.max(logs, axis=1, where=np.isfinite(logs), initial=-np.inf)
    peaks = peaks[peaks > -np.inf]
    return float(min(peaks.max(), np.quantile(peaks, 0.85) + 7)) if peaks.size else 0.0


def _exponent_axis(fates: Sweep) -> Span:
    """Where there is chaos, deep dips are cut off so that it shows."""
    least, most = finite_range(fates.lyapunov, 0.0)
    if (fates.kind == "chaotic").any():
        least = max(least, -2 * most)
    span = linear_span("Lyapunov", min(max(least, -5), -0.005), max(most, -least / 5, 0.005))
    sparse = tuple(tick for tick in span.ticks if tick[0] == 0 or tick in (span.ticks[0], span.ticks[-1]))
    return replace(span, ticks=sparse)


def _without_orbits(x: np.ndarray, kinds: np.ndarray, up: Span) -> list[Layer]:
    """Named bands where the populations run away or one dies out."""
    edges = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
    cuts = [0, *(np.flatnonzero(kinds[1:] != kinds[:-1]) + 1), len(kinds)]
    bands = [
        (edges[first], edges[last], kinds[first])
        for first, last in pairwise(cuts)
        if kinds[first] in ("divergent", "extinct")
    ]
    named = [band for band in bands if band[1] - band[0] > 0.12 * (x[-1] - x[0])]
    return [
        Layer(
            _NO_ORBIT,
            joined([left, right, right, left] for left, right, _ in bands),
            joined([up.low, up.low, up.high, up.high] for _ in bands),
            " or ".join(sorted({kind for *_, kind in bands})),
        ),
        Layer(
            NOTE,
            [(left + right) / 2 for left, right, _ in named],
            [up.along(0.5)] * len(named),
            text=[kind for *_, kind in named],
        ),
    ]


def _describe(symbol: str, values: np.ndarray, fates: Sweep, cut: bool, rough: bool) -> str:
    span = f"{len(values):,} values of {symbol} from {number(values[0], 7)} to {number(values[-1], 7)}"
    if rough:
        return f"A first sketch, at {span}. Refining…"
    sentences = [f"At {span}: {shares_in_words(Counter(fates.kind.tolist()))}."]
    if (chaotic := fates.kind == "chaotic").any():
        peak = np.argmax(np.where(chaotic, fates.lyapunov, -np.inf))
        sentences.append(
            f"Chaos is strongest at {symbol} = {number(values[peak], 5)}, "
            f"where the Lyapunov exponent is {number(fates.lyapunov[peak], 2)}."
        )
    if cut:
        sentences.append("Some densities are off the scale.")
    return " ".join([*sentences, "Drag a box to zoom in, or click to go to a value."])
