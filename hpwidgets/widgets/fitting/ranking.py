"""Several models fitted to the same counts, ranked by AIC."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as w

from ...analysis.fitting.fit import Fit
from ...analysis.stability.equilibria import equilibrium
from ...io.saved.equations import is_typed
from ...models import Model
from ...models.subscripts import subscripted
from ..inputs.fields import menu
from ..page.background import Stage
from ..page.component import box, make
from ..state import State
from ..text import error_words, number
from ..views.base.heavy import HeavyView
from ..views.base.tables import columns_of, table_html
from .panel import adopt
from .plot import SetupView
from .setup import Plan, Setup

_CHOOSE = "Choose a model…"


class ModelRanking(SetupView, HeavyView):
    """Each model varies its usual unknowns. The latest typed one joins in. The table grows fit by fit."""

    title = "Models compared"

    def __init__(self, state: State, setup: Setup, models: Mapping[str, Model]) -> None:
        self.setup, self._rivals, self._models = setup, dict(models), dict(models)
        self._rows = make(w.HTML, "hp-rows")
        self._menu = menu("Put on the sliders", [_CHOOSE, *models], self._adopt)
        super().__init__(state, below=[self._rows, box("hp-row", [self._menu.widget])], classes="hp-wide")
        self.watch_setup()

    def follow_model(self) -> None:
        model = self.state.model
        if is_typed(model) and type(model) not in map(type, self._models.values()):
            self._models = {f"Typed: {model.title}": model, **self._rivals}
            self._menu.offer([_CHOOSE, *self._models], _CHOOSE)

    def inputs(self) -> tuple[Plan, dict[str, Model]]:
        return replace(self.setup.plan, vary=None), self._models

    def stages(self) -> list[Stage]:
        plan, _ = self.inputs()
        done: dict[str, Fit | str] = {}
        models = list(self._models.items())

        def first(count: int, progress: Any) -> dict[str, Fit | str]:
            for label, model in models[len(done) : count]:
                try:
                    done[label] = plan.run(model, progress)
                except ValueError as error:
                    done[label] = error_words(error)
            return dict(done)

        return [partial(first, count + 1) for count in range(max(len(models), 1))]

    def _adopt(self, label: str) -> None:
        if isinstance(found := (self.result or {}).get(label), Fit):
            adopt(self.state, found)
        self._menu.show(_CHOOSE)

    def draw(self) -> None:
        if self.result is None:
            self.summary = "Fitting each model in turn…"
            return
        fits = {label: found for label, found in self.result.items() if isinstance(found, Fit)}
        ranked = sorted(fits, key=lambda label: fits[label].aic)
        rows = [_row(label, fits[label], fits[ranked[0]].aic) for label in ranked]
        shown = [row | {name: round(row[name], 1) for name in ("AIC", "ΔAIC")} for row in rows]
        self._rows.value, self.table = table_html(shown, self.title, digits=5), columns_of(rows)
        sentences = [f"{label}: {reason}" for label, reason in self.result.items() if label not in fits]
        if self.busy:
            sentences.insert(0, f"{len(self.result)} of {len(self._models)} models fitted so far…")
        elif rows:
            rivals = [row["Model"] for row in rows[1:] if row["ΔAIC"] < 2]
            verdict = f"{' and '.join(rivals)} cannot be told from it." if rivals else "No other is within 2."
            sentences.insert(0, f"{ranked[0]} has the lowest AIC, {number(rows[0]['AIC'], 5)}. {verdict}")
        self.summary = " ".join(sentences)


def _row(label: str, found: Fit, best: float) -> dict[str, Any]:
    point = equilibrium(found.model)
    cautions = ["did not converge"] * (not found.converged)
    cautions += [f"{', '.join(map(subscripted, found.unidentifiable))} not identifiable"] * bool(
        found.unidentifiable
    )
    return {
        "Model": label,
        "Varied": ", ".join(map(subscripted, found.estimates)),
        "Error": found.sum_of_squares,
        "AIC": found.aic,
        "ΔAIC": found.aic - best,
        "Equilibrium": point.stability if point else "none",
        "Caution": "; ".join(cautions) or None,
    }
