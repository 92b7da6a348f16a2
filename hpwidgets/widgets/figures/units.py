"""From positions on a span to the numbers that they stand for."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from matplotlib.scale import InvertedLogTransform
from matplotlib.transforms import IdentityTransform, Transform

from ..plotting.spans import Span
from ..text import number

# Matplotlib's margins and ticks reach past an axis's ends, and must still be floats.
_MOST_DECADES = 250


def is_log(span: Span) -> bool:
    return span.kind == "log" and max(-span.low, span.high) <= _MOST_DECADES


def is_real(span: Span) -> bool:
    """Whether floats can hold this axis's numbers. If not, it is left in positions."""
    return span.kind == "linear" or is_log(span)


def in_units(span: Span, positions: Any) -> np.ndarray:
    positions = np.atleast_1d(np.asarray(positions, dtype=float))
    return np.minimum(10.0**positions, sys.float_info.max) if is_log(span) else positions


def to_units(span: Span) -> Transform:
    return InvertedLogTransform(10) if is_log(span) else IdentityTransform()


def needs_own_ticks(span: Span) -> bool:
    """Whether the ticks say something other than where they are, such as a percentage."""
    if span.kind == "linear":
        return any(text not in (number(at, 10), f"{at:.0f}") for at, text in span.ticks)
    return not is_log(span)
