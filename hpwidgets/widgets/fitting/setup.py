"""What is being fitted, and how. The fitting views observe this beside the model's state."""

from __future__ import annotations

import math
import reprlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import traitlets

from ...analysis.fitting.fit import Fit, fit
from ...analysis.fitting.fittedparameters import fittable
from ...analysis.fitting.misfit import LONGEST_TRAJECTORY, Misfit
from ...analysis.fitting.series import Series
from ...analysis.progress import ProgressOption
from ...io.saved.entries import check_keys
from ...io.saved.equations import is_typed
from ...io.tables.reader import read_series
from ...models import Model, Parameter

# What a page can draw while a slider moves, and a saved state can hold.
LONGEST_SERIES = 20_000
_MOST_TICKED = 5

_COUNT = Parameter(None, name="a saved count", optional=True)
_FIRST = Parameter(0, name="the first generation", low=-1e14, high=1e14, integer=True)


def example() -> Series:
    """Counts simulated from May(r=2.2, a=0.04, k=0.8, c=1), with 10% noise on all but the first row."""
    return read_series(Path(__file__).with_name("simulated.csv"), name="Simulated example, not real data")


def usual_unknowns(model: Model) -> tuple[str, ...]:
    """What counts can commonly tell: the rates, the capacity, and the model's own special parameter.

    In typed equations any name may be the special one, so the rest join in too, the latest first.
    """
    smooth = fittable(model)
    usual = [name for name in smooth if name in ("r", "K", "a", "c", "v", model.focus)]
    if is_typed(model):
        usual = list(dict.fromkeys([*usual, *reversed(smooth)]))[:_MOST_TICKED]
    return tuple(usual or smooth)


@dataclass(frozen=True)
class Plan:
    """``vary`` is None for the model's usual unknowns. ``tie`` sets c = r, where a model has both."""

    series: Series
    method: str = "trajectory"
    loss: str = "squares"
    vary: tuple[str, ...] | None = None
    tie: bool = False
    fit_start: bool = False

    def __post_init__(self) -> None:
        self.misfit()
        if len(self.series) > LONGEST_SERIES:
            raise ValueError(
                f"{len(self.series):,} generations is past this page's size limit of {LONGEST_SERIES:,}. "
                "hp.fit takes more."
            )
        if not (isinstance(self.tie, bool) and isinstance(self.fit_start, bool)):
            raise ValueError("tie and fit_start must be true or false.")

    def misfit(self) -> Misfit:
        return Misfit(self.series, self.method, self.loss)

    def with_series(self, series: Series) -> Plan:
        return replace(
            self, series=series, method="one-step" if len(series) > LONGEST_TRAJECTORY else self.method
        )

    def ties(self, model: Model) -> dict[str, str]:
        return {"c": "r"} if self.tie and {"c", "r"} <= model.parameters.keys() else {}

    def unknowns(self, model: Model) -> list[str]:
        chosen = usual_unknowns(model) if self.vary is None else self.vary
        return [name for name in fittable(model) if name in chosen and name not in self.ties(model)]

    def run(self, model: Model, progress: ProgressOption) -> Fit:
        start = ["h0", "p0"] if self.fit_start and self.method == "trajectory" else []
        options: dict[str, Any] = {"loss": self.loss, "method": self.method, "progress": progress}
        return fit(model, self.series, self.unknowns(model) + start, self.ties(model), **options)

    def to_entries(self) -> dict[str, Any]:
        series = self.series
        counts = {
            name: [None if math.isnan(count) else count for count in getattr(series, name).tolist()]
            for name in ("hosts", "parasitoids")
        }
        data = {"source": series.source, "first_generation": int(series.generations[0]), **counts}
        vary = None if self.vary is None else list(self.vary)
        options = {"method": self.method, "loss": self.loss, "vary": vary, "tie": self.tie}
        return {**options, "fit_start": self.fit_start, "data": data | {"notes": list(series.notes)}}

    @classmethod
    def from_entries(cls, entries: Any, model: Model) -> Plan:
        options = dict(check_keys("the fit", entries, ("data", "method", "loss", "vary", "tie", "fit_start")))
        keys = "source", "first_generation", "hosts", "parasitoids", "notes"
        data = check_keys("the fit's data", options.pop("data", None), keys)
        hosts, parasitoids = (
            [math.nan if count is None else _COUNT.check(count) for count in _list(data.get(name), name)]
            for name in ("hosts", "parasitoids")
        )
        source, *notes = texts = [data.get("source", ""), *_list(data.get("notes", []), "notes")]
        if not all(isinstance(text, str) for text in texts):
            raise ValueError("The data's source and notes must be text.")
        first = _FIRST.check(data.get("first_generation", 0))
        series = Series(hosts, parasitoids, range(first, first + len(hosts)), source[:255], notes)
        if options.get("vary") is not None:
            options["vary"] = tuple(_list(options["vary"], "vary"))
            for name in options["vary"]:
                if name not in fittable(model):
                    raise ValueError(f"{model.title} has no parameter {reprlib.repr(name)} to vary.")
        return cls(series, **options)


def _list(value: object, name: str) -> list[Any]:
    if not isinstance(value, list):
        raise ValueError(f"The fit's {name} must be a list; got {reprlib.repr(value)}.")
    return value


class Setup(traitlets.HasTraits):
    """The current :class:`Plan`, observable."""

    plan: Any = traitlets.Instance(Plan)

    def change(self, **changes: Any) -> None:
        self.plan = replace(self.plan, **changes)
