"""The choices for a fit, the button that runs it, and its result."""

from __future__ import annotations

from functools import partial
from typing import Any

import ipywidgets as w

from ...analysis.fitting.fit import Fit
from ...analysis.fitting.fittedparameters import fittable
from ...models import Model
from ...models.subscripts import subscripted
from ..inputs.fields import Field, button, checkbox, menu
from ..page import background
from ..page.component import box, dispose, make
from ..state import State
from ..text import number
from ..views.base.tables import columns_of, table_html
from .plot import SetupView
from .setup import Plan, Setup

_METHODS = [("the whole run", "trajectory"), ("one step ahead", "one-step")]
_LOSSES = [("differences", "squares"), ("log ratios", "log")]


def adopt(state: State, found: Fit) -> None:
    state.set(model=found.model, h0=found.start[0], p0=found.start[1])


class FitPanel(SetupView):
    """A fit runs in the background, and is dropped if its question changes meanwhile.

    Attributes
    ----------
    result
        The latest fit, for as long as the sliders and the choices are still its own.
    """

    title = "Let the computer fit"

    def __init__(self, state: State, setup: Setup) -> None:
        self.setup = setup
        self.result: Fit | None = None
        self._job: background.Job | None = None
        # The model and plan that the running job, or the result, belongs to.
        self._question: tuple[Model, Plan] | None = None
        self._kind: type | None = None
        self._ticks: dict[str, Field] = {}
        self._options = {
            "method": menu("Predict", _METHODS, partial(self._change, "method")),
            "loss": menu("Errors as", _LOSSES, partial(self._change, "loss")),
            "tie": checkbox("Tie c = r", partial(self._change, "tie")),
            "fit_start": checkbox("Fit the start too", partial(self._change, "fit_start")),
        }
        self._button = button("Fit", self.fit, "hp-primary")
        self._vary, self._rows = box("hp-row hp-vary"), make(w.HTML, "hp-rows")
        first = box("hp-row", [self._button, make(w.HTML, value="by varying"), self._vary])
        second = box("hp-row", [field.widget for field in self._options.values()])
        super().__init__(state, above=[first, second, self._rows], classes="hp-wide hp-fit-panel hp-live")
        self.watch_setup()

    def fit(self) -> None:
        """Fit the state's model, and put the result on the sliders. While a fit runs, stop it."""
        if self._job:
            self._drop()
        else:
            model, plan = self._question = self.state.model, self.setup.plan
            self.result = None
            job = self._job = background.Job(
                [partial(plan.run, model)], self._receive, lambda _: None, self._fail
            )
            self.draw_safely(self.draw)
            if loop := background.running_loop():
                job.start(loop)
            else:
                job.run_now()
            return
        self.draw_safely(self.draw)

    def _receive(self, found: Fit, finished: bool) -> None:
        self._job, self.result, self._question = None, found, (found.model, self.setup.plan)
        adopt(self.state, found)
        self.draw_safely(self.draw)

    def _fail(self, error: Exception) -> None:
        self._drop()
        self.draw_safely(self.draw)
        self.show_complaint(error)

    def _drop(self) -> None:
        if self._job:
            self._job.cancel()
        self._job = self.result = self._question = None

    def _change(self, name: str, value: Any) -> None:
        try:
            self.setup.change(**{name: value})
        except ValueError as error:
            self.draw_safely(self.draw)
            self.show_complaint(error)

    def _tick(self, _: bool) -> None:
        self._change("vary", tuple(name for name, field in self._ticks.items() if field.widget.value))

    def inputs(self) -> object:
        return self.state.model, self.setup.plan

    def draw(self) -> None:
        model, plan = self.state.model, self.setup.plan
        if self._question != (model, plan):
            self._drop()
        if type(model) is not self._kind:
            self._kind, old = type(model), self._vary.children
            self._ticks = {
                name: checkbox(model.parameter(name).symbol, self._tick) for name in fittable(model)
            }
            self._vary.children = [field.widget for field in self._ticks.values()]
            dispose(old)
        for name, field in self._ticks.items():
            field.show(name in plan.unknowns(model))
            field.widget.disabled = name in plan.ties(model)
        for name, field in self._options.items():
            field.show(getattr(plan, name))
        self._options["tie"].widget.disabled = not {"c", "r"} <= model.parameters.keys()
        self._options["fit_start"].widget.disabled = plan.method != "trajectory"
        self._button.description = "Stop" if self._job else "Fit"
        self.set_class("hp-busy", self._job is not None)

        found = self.result
        self.table = columns_of(found.to_frame().to_dict("records")) if found else {}
        self._rows.value = table_html(_rows(found), "Estimates", digits=5) if found else ""
        if found:
            self.summary = f"AIC {number(found.aic, 5)}, from {found.count} values. {found.message}"
        elif self._job:
            self.summary = "Searching from several starting points…"
        elif self._ticks:
            self.summary = "Ticked parameters will vary."
        else:
            self.summary = "This model has no parameter to vary, so only its start can be fitted."

    def release_resources(self) -> None:
        self._drop()
        super().release_resources()


def _rows(found: Fit) -> list[dict[str, Any]]:
    return [
        {
            "Parameter": subscripted(name),
            "Estimate": value,
            "Standard error": float(f"{found.standard_errors[name]:.2g}"),
            "95% interval": "not identifiable"
            if name in found.unidentifiable
            else " to ".join(number(end, 4) for end in found.intervals[name]),
        }
        for name, value in found.estimates.items()
    ]
