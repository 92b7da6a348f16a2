"""The counts beside the model's predictions, with the error that is left."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...analysis.fitting.parts import Part, assess
from ..inputs.fields import menu, show_if
from ..plotting.plot import Layer, Plot, joined
from ..plotting.spans import Span, density_span, finite_range, linear_span
from ..plotting.styles import GUIDE, HOST, PARASITOID, Style
from ..state import State
from ..text import number
from .abreast import MOST_ABREAST, Abreast, pages
from .setup import Setup, SetupView

_MOST_MARKERS = 150
_ENDS = "low", "high"


class FitPlot(SetupView):
    """Counts as points and predictions as lines, over the residuals. It follows the sliders.

    A fit has a prediction band too. Replicates stand side by side, a few at a time.
    """

    def __init__(self, state: State, setup: Setup) -> None:
        self.setup, self.title = setup, "Counts and model"
        self._page = menu("Replicates plotted", [], lambda first: setattr(setup, "first_plotted", first))
        plots = [Plot(), Plot("hp-short"), Plot("hp-short")]
        super().__init__(state, plots, above=[self._page.widget], classes="hp-wide hp-fit-plot")

    def inputs(self) -> object:
        state, setup = self.state, self.setup
        return setup.question(state), state.log, setup.result(state), setup.first_plotted

    def draw(self) -> None:
        state, plan, found = self.state, self.setup.plan, self.setup.result(self.state)
        outcome: Any = found or assess(
            state.model, plan.misfit.counts, (state.h0, state.p0), plan.method, plan.loss
        )
        labels = list(outcome.parts)
        first = self.setup.first_plotted if self.setup.first_plotted < len(labels) else 0
        first -= first % MOST_ABREAST
        self._page.offer(pages(labels), first)
        show_if(self._page.widget, len(labels) > MOST_ABREAST)
        self._show({label: outcome.parts[label] for label in labels[first:][:MOST_ABREAST]}, bool(found))
        self.table = _table(outcome.parts, plan.shares, bool(found))

        kind = "squared log ratios" if plan.misfit.loss == "log" else "squares"
        where = f" in {len(labels)} replicates" * (len(labels) > 1)
        self.title = f"Counts and model: error {number(outcome.sum_of_squares, 5)}"
        self.summary = (
            f"The sum of {kind} is {number(outcome.sum_of_squares, 6)}, over {outcome.count} values{where}. "
            + self._origin(len(labels) > 1, bool(found))
            + " If the fit is right, 19 counts in 20 fall in the shaded bands." * bool(found)
        )

    def _origin(self, several: bool, fitted: bool) -> str:
        state, method = self.state, self.setup.plan.method
        if method == "trajectory":
            start = f"starts from H = {number(state.h0, 4)}, P = {number(state.p0, 4)}"
            return (
                f"The first {start}, and each other from its own start." if several else f"The run {start}."
            )
        if method == "one-step":
            return "Each prediction starts from the counts before it."
        return "Each prediction weighs all the counts before it" + (
            "." if fitted else ", with the two kinds of noise taken as equal until you press Fit."
        )

    def _show(self, parts: Mapping[str, Part], banded: bool) -> None:
        plan, row = (
            self.setup.plan,
            Abreast({label: part.series.generations for label, part in parts.items()}),
        )
        counted = [_observed(part, plan.shares) for part in parts.values()]
        # The counts set the scale, so that a wild guess does not flatten them.
        low, high = finite_range(*(np.log(each[:, : 2 - plan.shares]) for each in counted))
        density = density_span("Hosts" if plan.shares else "Density", self.state.log, low - 0.5, high + 0.2)
        share = replace(linear_span("Parasitised", 0, 1), ticks=((0.0, "0%"), (0.5, "50%"), (1.0, "100%")))
        in_logs = plan.misfit.loss == "log"
        reach = 1.0 if in_logs else float(np.exp(high))
        residuals = [part.residuals for part in parts.values()]
        largest = max(map(abs, finite_range(*residuals, 0.0)))
        widest = min(largest, (30 if banded else 3) * reach) or reach
        around = linear_span("Residual (ln)" if in_logs else "Residual", -widest, widest)

        across, times = row.span, joined(row.positions)
        upper, middle = [row.dividers(density), *row.names(density)], [row.dividers(share)]
        lower = [Layer(GUIDE, [across.low, across.high], [0, 0]), row.dividers(around)]
        for index, line in enumerate((HOST, PARASITOID)):
            up, layers = (share, middle) if index and plan.shares else (density, upper)
            name = ("hosts counted", "share parasitised" if plan.shares else "parasitoids counted")[index]
            point = Style(line.colour, "marker", 8, shape="square" if index else "circle", hollow=bool(index))
            if len(times) > _MOST_MARKERS:
                point = Style(line.colour, "dots", 3)
            predicted = joined(part.predicted[:, index] for part in parts.values())
            layers.append(Layer(point, times, up.at(joined(each[:, index] for each in counted)), name))
            layers.append(Layer(line, times, up.at(predicted), "predicted", leaves=True))
            if banded:
                ends = (joined(getattr(part, end)[:, index] for part in parts.values()) for end in _ENDS)
                layers.append(_band(line.colour, times, up, *ends))
            lower.append(Layer(point, times, joined(each[:, index] for each in residuals)))
        bare = replace(across, label="")
        self.plots[0].show(bare, density, upper)
        self.plots[1].show(bare, share, middle if plan.shares else [])
        self.plots[2].show(across, around, lower)
        figure = self.plots[1].figure
        (figure.remove_class if plan.shares else figure.add_class)("hp-stowed")


def _band(colour: str, times: np.ndarray, up: Span, low: np.ndarray, high: np.ndarray) -> Layer:
    """An outline for each unbroken stretch: out along the top, and back along the bottom."""
    known = np.flatnonzero(~np.isnan(low + high))
    stretches: Sequence[np.ndarray] = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    x = joined(np.append(times[rows], times[rows[::-1]]) for rows in stretches)
    y = joined(np.append(high[rows], low[rows[::-1]]) for rows in stretches)
    return Layer(Style(colour, "area", opacity=0.15, depth=9), x, up.at(y), "95% band")


def _observed(part: Part, shares: bool) -> np.ndarray:
    series = part.series
    return np.column_stack([series.hosts, series.parasitism if shares else series.parasitoids])


def _table(parts: Mapping[str, Part], shares: bool, banded: bool) -> dict[str, np.ndarray]:
    every = list(parts.values())
    table = {"generation": np.concatenate([part.series.generations for part in every])}
    if "" not in parts:
        table = {"replicate": np.repeat(list(parts), [len(part.series) for part in every]), **table}
    fields = {"predicted": "predicted", "residual": "residuals"} | {end: end for end in _ENDS if banded}
    for index, name in enumerate(("hosts", "parasitism" if shares else "parasitoids")):
        table[name] = np.concatenate([getattr(part.series, name) for part in every])
        for prefix, field in fields.items():
            table[f"{prefix}_{name}"] = np.concatenate([getattr(part, field)[:, index] for part in every])
    return table
