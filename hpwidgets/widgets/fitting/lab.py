"""The dashboard that fits models to counts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ...analysis.fitting.fittedparameters import fittable
from ...analysis.fitting.series import Series
from ...models import Beddington, HassellVarley, HollingII, May, Model, NicholsonBailey, Refuge
from ..comparisons import Comparisons, labelled_models
from ..dashboard.explorer import Explorer
from ..editor.view import EquationEditor
from ..questions.prediction import Prediction
from ..questions.task import Task
from ..state import State, is_revision
from ..views.runs.timeseries import TimeSeries
from ..views.stability.eigenvalues import Eigenvalues
from .data import DataPanel
from .panel import FitPanel
from .plot import FitPlot
from .ranking import ModelRanking
from .setup import Plan, Setup, example

_USUAL_RIVALS = NicholsonBailey, Beddington, HollingII, HassellVarley, May, Refuge


class _CountsState(State):
    """A state whose natural start is the first row of the counts."""

    def __init__(self, model: Model, setup: Setup) -> None:
        self._setup = setup
        h0, p0 = setup.plan.misfit().start
        super().__init__(model, h0, p0)

    def start_at_counts(self) -> None:
        h0, p0 = self._setup.plan.misfit().start
        self.set(h0=h0, p0=p0)

    def reset(self) -> None:
        super().reset()
        self.start_at_counts()


class FitLab(Explorer):
    """Upload counts, fit them by hand or by computer, and compare models by AIC.

    Parameters
    ----------
    model
        The model to open with. The picker offers all that are built in too.
    series
        The counts to open with; by default a simulated example.
    compare
        The models to rank; by default Nicholson-Bailey and its five remedies. A typed model joins them.
    loss, method
        As for :func:`fit`.
    name, prediction, tasks
        As for :class:`Explorer`.
    """

    state: _CountsState
    section_name = "fit"
    _restoring = False

    def __init__(
        self,
        model: Model | None = None,
        series: Series | None = None,
        compare: Comparisons = _USUAL_RIVALS,
        loss: str = "squares",
        method: str = "trajectory",
        name: str | None = None,
        *,
        prediction: Prediction | None = None,
        tasks: Sequence[Task] = (),
    ) -> None:
        setup = self._setup = Setup(plan=Plan(example() if series is None else series, method, loss))
        state = _CountsState(NicholsonBailey() if model is None else model, setup)
        views = [lambda _: DataPanel(setup), partial(FitPlot, setup=setup), partial(FitPanel, setup=setup)]
        tabs: dict[str, Any] = {
            "Stability of this model": [Eigenvalues, TimeSeries],
            "Compare models": [partial(ModelRanking, setup=setup, models=dict(labelled_models(compare)))],
            "Edit the equations": [EquationEditor],
        }
        options: dict[str, Any] = {"name": name, "prediction": prediction, "tasks": tasks}
        super().__init__(state, views, tabs, presets={}, models=True, **options)  # type: ignore[arg-type]
        self.data, self.plot, self.panel = self.views[-3:]
        setup.observe(self._follow_series, "plan")
        setup.observe(state.touched, "plan")
        state.observe(self._follow_class, "model")

    @property
    def series(self) -> Series:
        """The counts on show. Assign to it to show others."""
        return self._setup.plan.series

    @series.setter
    def series(self, series: Series) -> None:
        self._setup.plan = self._setup.plan.with_series(series)

    def _follow_series(self, change: dict) -> None:
        if change["new"].series is not change["old"].series and not self._restoring:
            self.state.start_at_counts()

    def _follow_class(self, change: dict) -> None:
        old, new = change["old"], change["new"]
        if type(new) is type(old) or self._restoring:
            return
        if not is_revision(self.state, type(old)):
            self._setup.change(vary=None)
            self.state.start_at_counts()
        elif (ticked := self._setup.plan.vary) is not None:
            kept = (name for name in fittable(new) if name in ticked or name not in old.parameters)
            self._setup.change(vary=tuple(kept))

    def restore_document(self, document: Any) -> list[str]:
        # A saved state brings its own start and choices, which the observers above must leave alone.
        self._restoring = True
        try:
            return super().restore_document(document)
        finally:
            self._restoring = False

    def save_section(self) -> Any:
        return self._setup.plan.to_entries()

    def check_section(self, saved: Any, model: Model) -> Callable[[], None]:
        plan = replace(self._setup.plan, vary=None) if saved is None else Plan.from_entries(saved, model)
        return partial(setattr, self._setup, "plan", plan)

    def release_resources(self) -> None:
        self.state.unobserve(self._follow_class, "model")
        super().release_resources()
