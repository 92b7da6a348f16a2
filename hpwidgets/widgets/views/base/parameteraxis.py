"""A parameter along an axis: which one, its span, its cursor and a click on it."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ....models import Model, Parameter
from ...inputs.fields import tidy
from ...plotting.plot import Layer
from ...plotting.spans import Span, linear_span, log_span
from ...plotting.styles import GREY, Style
from ...state import State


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
