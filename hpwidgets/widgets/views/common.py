"""Small things that several views need."""

from __future__ import annotations

import math
import reprlib
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ...analysis.equilibria import Equilibrium
from ...analysis.inputs import check_model, check_range
from ...analysis.simulate import Run
from ...models import Model, Parameter
from ..fields import tidy
from ..plot import Layer
from ..spans import Span, linear_span, log_span
from ..state import State
from ..styles import GREY, Style


def density_label(state: State, what: str) -> str:
    return f"{what} ÷ K" if state.shares and state.model.capacity else what


def shown_logs(state: State, run: Run) -> tuple[np.ndarray, np.ndarray]:
    """ln of a run's densities in the unit on show. A pinned run is a share of its own capacity."""
    shift = math.log((state.shares and state.model.capacity and run.model.capacity) or state.unit)
    return run.log_hosts - shift, run.log_parasitoids - shift


def units_along(model: Model, shares: bool, name: str, values: np.ndarray) -> np.ndarray:
    """The density that is shown as 1 at each value: the capacity may be the very parameter that varies."""
    if not (shares and model.capacity):
        return np.ones(len(values))
    return np.array([model.replace(**{name: value}).capacity or 1.0 for value in values])


def padded(columns: Mapping[str, Any]) -> dict[str, np.ndarray]:
    """Columns brought to one length with NaN."""
    length = max(map(len, columns.values()))
    return {
        name: column if len(column) == length else np.append(column, np.full(length - len(column), np.nan))
        for name, column in columns.items()
    }


def main_equilibrium(state: State) -> tuple[Equilibrium | None, str]:
    """The coexistence point or else the most stable equilibrium, and a sentence if it is not the former."""
    if point := state.equilibrium:
        return point, ""
    others = [point for point in state.equilibria if math.isfinite(point.spectral_radius)]
    if point := min(others, key=lambda point: point.spectral_radius, default=None):
        return point, f"There is no coexistence point, so this is the {point.kind} equilibrium. "
    return None, "The model has no equilibrium with these parameters."


Comparisons = Iterable[Model | type[Model]] | Mapping[str, Model | type[Model]]


def labelled_models(compare: Comparisons) -> list[tuple[str, Model]]:
    """Models to compare with, given as instances or classes, in a list or under labels."""
    pairs = compare.items() if isinstance(compare, Mapping) else (("", item) for item in compare)
    models = [(label, check_model(item() if isinstance(item, type) else item)) for label, item in pairs]
    return [(label or model.title, model) for label, model in models]


def beside(model: Model, others: Iterable[tuple[str, Model]]) -> dict[str, Model]:
    """The model and the others by label, the latter with its values for parameters of the same name."""
    models = {model.title: model}
    for label, other in others:
        while label in models:
            label += "′"
        models[label] = following(model, other)
    return models


def following(model: Model, other: Model) -> Model:
    """The other model, with the first one's values for parameters of the same name."""
    return other.replace(**{name: model.values[name] for name in other.values if name in model.values})


def other_values(model: Model, name: str) -> tuple[Any, ...]:
    """Everything about a model except one parameter."""
    return type(model), name, *(value for key, value in model.values.items() if key != name)


def numeric_options(model: Model) -> list[tuple[str, str]]:
    """The symbol and name of each parameter that can be varied, for a menu."""
    return [(item.symbol, name) for name, item in model.parameters.items() if not item.choices]


def default_parameter(model: Model) -> str:
    """The parameter to vary when none is named."""
    return model.focus or numeric_options(model)[0][1]


def parameter_span(parameter: Parameter, low: float, high: float) -> Span:
    label = f"{parameter.symbol}: {parameter.meaning}" if parameter.meaning else parameter.symbol
    if parameter.log and low > 0:
        return log_span(label, math.log(low), math.log(high), exact=True)
    return linear_span(label, low, high, exact=True)


def cursor(across: Span, up: Span, value: float | None, label: str = "") -> Layer:
    """A vertical line at a parameter's current value, if that is on the axis."""
    x = across.at([np.nan if value is None else value] * 2)
    return Layer(
        Style(GREY, size=2, depth=-1), x * np.nan if across.misses(x) else x, [up.low, up.high], label
    )


def picked(parameter: Parameter, value: float, low: float, high: float) -> float:
    """A value that was pointed at, with as many digits as the range on show can tell apart."""
    if not low < high:
        return value
    return tidy(
        parameter, value, 3 + max(0, math.ceil(math.log10(max(abs(value) / (high - low), 1e-9)) - 0.3))
    )


def load_value(state: State, name: str, value: float, low: float, high: float) -> None:
    """Set a parameter to a clicked value."""
    state.set(**{name: min(max(picked(state.model.parameter(name), value, low, high), low), high)})


def check_flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"{name} must be True or False; got {reprlib.repr(value)}.")
    return value


def check_axis(model: Model, name: Any, low: Any, high: Any) -> tuple[float, float]:
    """The range of a parameter along an axis."""
    if not isinstance(name, str):
        raise ValueError(f"A parameter is given by its name; got {reprlib.repr(name)}.")
    return check_range(model, name, low, high)


def check_pair(name: str, ends: Any) -> tuple[Any, Any]:
    if not isinstance(ends, list | tuple | np.ndarray) or len(ends) != 2:
        raise ValueError(f"{name} must be a pair (low, high); got {reprlib.repr(ends)}.")
    return ends[0], ends[1]


def shares_in_words(counts: Counter[str]) -> str:
    """Such as "70% periodic, 30% chaotic"."""
    shares = [(count / counts.total(), kind) for kind, count in counts.most_common()]
    return ", ".join(f"{share:.0%} {kind}" if share >= 0.01 else f"under 1% {kind}" for share, kind in shares)
