"""Hosts and parasitoids, generation by generation."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ....analysis.simulate import Run, simulate, simulate_plain
from ....models import Model
from ...comparisons import following
from ...plotting.plot import Layer, Plot
from ...plotting.spans import density_span, linear_span
from ...plotting.styles import GREY, HOST, PARASITOID, PURPLE
from ...state import State, as_state
from ...text import number_from_log
from ..base.tables import padded
from ..base.units import density_label, shown_logs
from ..base.view import View

_SPECIES = "hosts", "parasitoids"
_STYLES = {
    "": (HOST, PARASITOID),
    "pinned": (HOST.faded(), PARASITOID.faded()),
    "plain": (replace(HOST, colour=GREY, size=1.5, depth=1), replace(PARASITOID, colour=PURPLE, depth=1)),
}


class TimeSeries(View):
    """Both densities against time. With ``plain_floats``, also what naive arithmetic makes of the run."""

    title = "Through time"

    def __init__(self, state: State | Model, plain_floats: bool = False) -> None:
        self._plain_floats = plain_floats
        super().__init__(as_state(state), [Plot()])

    def inputs(self) -> object:
        return self.state.run_inputs, self.state.log, self.state.shares, self.state.pinned

    def _run(self) -> Run:
        return self.state.run

    def draw(self) -> None:
        state, run = self.state, self._run()
        series = {"": shown_logs(state, run)}
        if state.pinned:
            series["pinned"] = shown_logs(state, state.pinned)
        if self._plain_floats:
            hosts, parasitoids = simulate_plain(run.model, state.h0, state.p0, state.generations)
            series["plain"] = np.log(hosts / state.unit), np.log(parasitoids / state.unit)

        last = max(state.generations, *(len(logs[0]) - 1 for logs in series.values()))
        across = linear_span("Generation", 0, last, exact=True)
        up = density_span(
            density_label(state, "Density"), state.log, *(x for pair in series.values() for x in pair)
        )
        layers, columns = [], {"generation": np.arange(max(len(logs[0]) for logs in series.values()))}
        for source, pair in series.items():
            for species, style, logs in zip(_SPECIES, _STYLES[source], pair, strict=True):
                label = {"": species, "pinned": f"pinned {species}", "plain": f"{species} in plain floats"}[
                    source
                ]
                layers.append(Layer(style, np.arange(len(logs)), up.at_logs(logs), label))
                name = f"{source}_{species}".lstrip("_")
                columns |= {name: np.exp(logs), f"log_{name}": logs}
        if not state.shares:  # Through its logarithm, a start of 25 would come back as 24.999999999999996.
            columns |= {"hosts": run.hosts, "parasitoids": run.parasitoids}

        sentences = [" ".join(map(_extent, ("Hosts", "Parasitoids"), series[""]))]
        if run.ending.reason != "completed":
            sentences.append(run.ending.message)
        if self._plain_floats:
            sentences.append(_first_fault(series[""], series["plain"]))
        if any(up.misses(layer.y) for layer in layers):
            sentences.append("A line along the edge is off the scale.")
        elif up.kind == "linear" and up.high > 1e6:
            sentences.append("Log axes would show more.")
        self.plots[0].show(across, up, layers)
        self.summary, self.table = " ".join(sentences), padded(columns)


class Comparison(TimeSeries):
    """The run of another model from the same start, to set beside the state's own.

    ``other`` is a model, which follows the parameters that it shares by name, or a function that makes one
    from the state's model.
    """

    def __init__(
        self, state: State | Model, other: Model | Callable[[Model], Model], title: str = ""
    ) -> None:
        self._other = other() if isinstance(other, type) else other
        self.title = title or getattr(self._other, "title", "For comparison")
        super().__init__(state)

    def _run(self) -> Run:
        model = self.state.model
        other = self._other(model) if callable(self._other) else following(model, self._other)
        return simulate(*self.state.run_inputs._replace(model=other))


def _extent(species: str, logs: np.ndarray) -> str:
    low, high = number_from_log(logs.min()), number_from_log(logs.max())
    return f"{species} stay at {low}." if low == high else f"{species} range from {low} to {high}."


def _first_fault(true: tuple[np.ndarray, ...], plain: tuple[np.ndarray, ...]) -> str:
    faults = []
    for species, right, naive in zip(_SPECIES, true, plain, strict=True):
        wrong = np.flatnonzero(np.isfinite(right) & ~np.isfinite(naive[: len(right)]))
        faults += [(at, species, naive[at], right[at]) for at in wrong[:1]]
    if not faults:
        return "Plain floats neither round to zero nor overflow in this run."
    generation, species, found, truth = min(faults)
    fault = f"round the {species} to 0" if found == -math.inf else f"lose track of the {species}"
    return (
        f"Plain floats {fault} at generation {generation}, when the true density is {number_from_log(truth)}."
    )
