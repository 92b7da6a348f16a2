"""A parameter along an axis: which one, its span, its cursor and a click on it."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

from ....analysis.inputs import check_range
from ....models import Model, Parameter
from ...inputs.fields import tidy
from ...state import State, is_revision

NOTHING_TO_VARY = "This model has no parameter to vary. A new name in its equations would give it one."


def other_values(model: Model, name: str) -> tuple[Any, ...]:
    """Everything about a model except one parameter."""
    return type(model), name, *(value for key, value in model.values.items() if key != name)


def numeric_options(model: Model) -> list[tuple[str, str]]:
    """The symbol and name of each parameter that can be varied, for a menu."""
    return [(item.symbol, name) for name, item in model.parameters.items() if not item.choices]


def default_parameter(model: Model) -> str:
    """The parameter to vary when none is named, or "" if the model has none."""
    return model.focus or next((name for _, name in numeric_options(model)), "")


def axis_range(
    model: Model, name: str, low: float | None = None, high: float | None = None
) -> tuple[float, float]:
    """As ``check_range``, but a model with nothing to vary gets a range that is never shown."""
    return check_range(model, name, low, high) if numeric_options(model) or name else (0.0, 1.0)


def kept_range(
    state: State, earlier: type[Model], name: str, low: float, high: float
) -> tuple[float, float] | None:
    """An axis's range after an edit of the ``earlier`` model, or None if it no longer applies.

    One that was the whole of the slider goes on being so.
    """
    model = state.model
    if not (is_revision(state, earlier) and name in earlier.parameters and name in model.parameters):
        return None
    if (low, high) != tuple(earlier.parameters[name].slider):
        with suppress(ValueError):
            return check_range(model, name, low, high)
    return check_range(model, name, None, None)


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
