"""The range of an axis, its ticks, and where a number falls on it.

bqplot is given linear scales only. Its own logarithmic scale cannot take a zero or a very wide range.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ...models.logmath import quietly
from ..text import number, power_of_ten

DECADE = math.log(10)
_LARGEST = 1e300
# Past this many decades a run's early swings cannot be read, so its axis clips it or is squeezed.
READABLE_DECADES = 24
# No axis reaches further from 1 than this.
_MOST_DECADES = 9e4
# A compressed axis is close to a plain logarithmic one within this many decades of 1.
_CORE_DECADES = 4.0


@dataclass(frozen=True)
class Span:
    """An axis. ``low``, ``high`` and the ticks are positions, which :meth:`at` gives for any number."""

    label: str
    kind: Literal["linear", "log", "compressed"]
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...]

    @quietly
    def at(self, values: Any) -> np.ndarray:
        values = np.asarray(values, dtype=float)
        return values if self.kind == "linear" else self.at_logs(np.log(values))

    @quietly
    def at_logs(self, logs: Any) -> np.ndarray:
        """The positions of numbers that are given by their natural logarithms."""
        logs = np.asarray(logs, dtype=float)
        if self.kind == "linear":
            return np.exp(logs)
        return logs / DECADE if self.kind == "log" else np.arcsinh(logs / DECADE / _CORE_DECADES)

    @quietly
    def value(self, position: float) -> float:
        """The number at a position, or at the nearer end of the axis."""
        position = min(max(position, self.low), self.high)
        if self.kind == "linear":
            return position
        return float(np.power(10.0, position if self.kind == "log" else np.sinh(position) * _CORE_DECADES))

    def along(self, share: Any) -> Any:
        """The position that is this share of the way along the axis."""
        return self.low + share * (self.high - self.low)

    def share(self, positions: Any) -> np.ndarray:
        """How far along the axis these positions are: the inverse of :meth:`along`."""
        return (np.asarray(positions) - self.low) / (self.high - self.low)

    def misses(self, positions: np.ndarray) -> bool:
        slack = 1e-9 * (self.high - self.low)
        return bool(np.any((positions < self.low - slack) | (positions > self.high + slack)))


def round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20 ... (or 0.5, 0.2 ...) that is at least ``least``."""
    exponent = math.floor(math.log10(least))
    return next(
        step for digit in (1, 2, 5, 10) if (step := float(f"{digit}e{exponent}")) >= least * (1 - 1e-9)
    )


def finite_range(*arrays: Any, default: tuple[float, float] = (0.0, 1.0)) -> tuple[float, float]:
    values = np.concatenate([np.ravel(array) for array in arrays] or [np.empty(0)])
    values = values[np.isfinite(values)]
    return (float(values.min()), float(values.max())) if values.size else default


def linear_span(label: str, low: float, high: float, exact: bool = False) -> Span:
    """Unless ``exact``, the ends move out to round numbers, so that small changes leave the axis alone."""
    low, high = max(float(low), -_LARGEST), min(float(high), _LARGEST)
    if not high - low > max(1e-9 * abs(high), 1 / _LARGEST):
        high = low + max(abs(low), 1.0)
    step = round_step((high - low) / 6)
    if not exact:
        low, high = math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step
    ticks = [float(f"{tick:.12g}") for tick in _multiples(step, low, high)]
    return Span(label, "linear", low, high, tuple((tick, number(tick, 10)) for tick in ticks))


def log_span(
    label: str, log_low: float, log_high: float, exact: bool = False, *, squeeze: bool = False
) -> Span:
    """An axis between two numbers that are given by their natural logarithms.

    Every decade has the same length, unless there are too many to read and ``squeeze`` is set.
    """
    low, high = (min(max(end / DECADE, -_MOST_DECADES), _MOST_DECADES) for end in (log_low, log_high))
    if squeeze and high - low > READABLE_DECADES:
        return _compressed_span(label, low, high)
    if not exact or high - low < 1e-9:
        grain = max(round_step(max(high - low, 1) / 25), 0.5)
        low, high = math.floor(low / grain - 0.02) * grain, math.ceil(high / grain + 0.02) * grain
    if high - low > 2.5 or max(-low, high) > 290:
        step = max(round_step((high - low) / 6), 1)
        ticks = [(decade, _decade(round(decade))) for decade in _multiples(step, low, high)]
    else:
        values = [
            digit * 10.0**decade
            for decade in range(math.floor(low), math.ceil(high) + 1)
            for digit in (1, 2, 5)
        ]
        values = [value for value in values if low - 1e-9 <= math.log10(value) <= high + 1e-9]
        if len(values) < 3:
            values = [tick for tick, _ in linear_span("", 10**low, 10**high, exact=True).ticks if tick > 0]
        ticks = [(math.log10(value), number(value, 10)) for value in values]
    return Span(f"{label} (log scale)", "log", low, high, tuple(ticks))


def density_span(label: str, log: bool, *logs: Any, squeeze: bool = False) -> Span:
    """An axis for densities, which are given by their natural logarithms.

    A logarithmic one that is not squeezed may clip them, but takes in the first of each series.
    """
    low, high = whole = finite_range(*logs, default=(0.0, 0.0))
    if not log:
        return linear_span(label, 0.0, 1.02 * math.exp(min(high, 690)))
    if not squeeze and high - low > READABLE_DECADES * DECADE:
        series = [row for values in logs for row in np.atleast_2d(values)]
        starts = finite_range(*(row[np.isfinite(row)][:1] for row in series))
        low, high = widened(starts, whole, READABLE_DECADES * DECADE)
    return log_span(label, low, high, squeeze=squeeze)


def widened(core: tuple[float, float], whole: tuple[float, float], width: float) -> tuple[float, float]:
    """A range grown towards the whole until it has this width, evenly while both ends can grow."""
    room = max(width - (core[1] - core[0]), 0.0)
    below, above = core[0] - whole[0], whole[1] - core[1]
    return core[0] - min(below, max(room / 2, room - above)), core[1] + min(
        above, max(room / 2, room - below)
    )


def _compressed_span(label: str, low: float, high: float) -> Span:
    def position(decades: float) -> float:
        return math.asinh(decades / _CORE_DECADES)

    first, last = math.floor(2 * position(min(low, -1))) / 2, math.ceil(2 * position(max(high, 1))) / 2
    sizes = 10, 100, 1000, 10_000
    decades = sorted([0, *sizes, *(-size for size in sizes)])
    ticks = tuple(
        (position(decade), _decade(decade)) for decade in decades if first <= position(decade) <= last
    )
    return Span(f"{label} (squeezed log scale)", "compressed", first, last, ticks)


def _multiples(step: float, low: float, high: float) -> list[float]:
    return [
        index * float(step)
        for index in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    ]


def _decade(exponent: int) -> str:
    return number(10.0**exponent) if -3 <= exponent <= 3 else power_of_ten(exponent)
