"""The counts beside the model's predictions, with the error that is left."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..plotting.plot import Layer, Plot
from ..plotting.spans import density_span, finite_range, linear_span
from ..plotting.styles import GUIDE, HOST, PARASITOID, Style
from ..state import State
from ..text import number
from ..views.base.view import View
from .setup import Setup

_SPECIES = {"hosts": HOST, "parasitoids": PARASITOID}
_MOST_MARKERS = 150


class SetupView(View):
    """A view that also follows a :class:`Setup`, which must be set before ``View.__init__`` runs."""

    setup: Setup

    def watch_setup(self) -> None:
        self.setup.observe(self.on_state_change, "plan")

    def release_resources(self) -> None:
        self.setup.unobserve(self.on_state_change, "plan")
        super().release_resources()


class FitPlot(SetupView):
    """Counts as points and predictions as lines, over the residuals. It follows the sliders."""

    def __init__(self, state: State, setup: Setup) -> None:
        self.setup, self.title = setup, "Counts and model"
        super().__init__(state, [Plot(), Plot("hp-short")], classes="hp-wide hp-fit-plot")
        self.watch_setup()

    def inputs(self) -> object:
        state, plan = self.state, self.setup.plan
        return state.model, state.h0, state.p0, state.log, plan.series, plan.method, plan.loss

    def draw(self) -> None:
        state, plan = self.state, self.setup.plan
        misfit, times = plan.misfit(), plan.series.generations
        predicted, residuals = misfit.compare(state.model, (state.h0, state.p0))
        counted = np.log(misfit.observed)

        across = linear_span("Generation", times[0], times[-1], exact=True)
        if times[0] > 1000:
            across = replace(
                across, ticks=tuple((at, f"{at:.0f}") for at, _ in across.ticks if at == round(at))
            )
        # The counts set the scale, so that a wild guess does not flatten them.
        low, high = finite_range(counted)
        up = density_span("Density", state.log, low - 0.5, high + 0.2)
        reach = 1.0 if plan.loss == "log" else float(np.exp(high))
        widest = min(max(map(abs, finite_range(residuals, 0.0))), 3 * reach) or reach
        around = linear_span("ln ratio" if plan.loss == "log" else "Residual", -widest, widest)

        layers, errors = [], [Layer(GUIDE, [across.low, across.high], [0, 0])]
        self.table = {"generation": times}
        for index, (species, line) in enumerate(_SPECIES.items()):
            point = Style(line.colour, "marker", 8, shape="square" if index else "circle", hollow=bool(index))
            if len(times) > _MOST_MARKERS:
                point = Style(line.colour, "dots", 3)
            layers.append(Layer(point, times, up.at_logs(counted[:, index]), f"{species} counted"))
            layers.append(Layer(line, times, up.at_logs(predicted[:, index]), "predicted", leaves=True))
            errors.append(Layer(point, times, residuals[:, index]))
            self.table |= {
                species: misfit.observed[:, index],
                f"predicted_{species}": np.exp(predicted[:, index]),
                f"residual_{species}": residuals[:, index],
            }
        self.plots[0].show(replace(across, label=""), up, layers)
        self.plots[1].show(across, around, errors)

        total, count = float(np.nansum(residuals**2)), int(misfit.used.sum())
        kind = "squared log ratios" if plan.loss == "log" else "squares"
        source = "The run starts" if plan.method == "trajectory" else ""
        origin = f"{source} from H = {number(state.h0, 4)}, P = {number(state.p0, 4)}."
        self.title = f"Counts and model: error {number(total, 5)}"
        self.summary = (
            f"The sum of {kind} is {number(total, 6)}, over {count} values. "
            f"{origin if source else 'Each prediction starts from the counts before it.'}"
        )
