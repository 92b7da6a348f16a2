"""Checks on a view's settings, which may come from a file."""

from __future__ import annotations

import reprlib
from typing import Any

import numpy as np

from ....analysis.inputs import check_range
from ....models import Model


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
