"""A parameter's range, divided by the stability of coexistence."""

from __future__ import annotations

from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..models import Model
from ..models.logmath import quietly
from .changes import Sample, find_changes, survey
from .inputs import check_range
from .progress import Progress, ProgressOption

_NAMES = {
    "stable": ("Stable", "stable coexistence"),
    "neutral": ("Neutral", "neutral cycles"),
    "swings": ("Os", "unstable equilibrium, with oscillation"),
    "unstable": ("Unstable", "unstable equilibrium"),
    "none": ("None", "no coexistence point"),
}


class Phase(NamedTuple):
    """One stretch of a parameter's range."""

    low: float
    high: float
    label: str
    meaning: str


@quietly
def phases(
    model: Model, name: str, low: float | None = None, high: float | None = None, *, progress: ProgressOption = False
) -> list[Phase]:
    """The stretches of a range, in rising order, with exact boundaries.

    Where hosts have a carrying capacity the labels are Béguinot's: S1 is stable with the hosts held
    mainly by their resource, Os oscillates, and S2 is stable with the hosts held far below it.
    """
    low, high = check_range(model, name, low, high)
    with Progress(progress, 1, "Phases") as report:
        changes = find_changes(model, name, low, high, report.tick)
    edges = [low, *((below.value + above.value) / 2 for below, above in changes), high]
    ends = survey(model, name, np.array([low, high]))
    firsts, lasts = [ends[0], *(above for _, above in changes)], [*(below for below, _ in changes), ends[1]]
    middles = survey(model, name, np.array([_between(model, name, a, b) for a, b in zip(firsts, lasts, strict=True)]))
    stretches = [
        (start, end, sample)
        for start, end, sample in zip(edges, edges[1:], middles, strict=False)
        if end - start > 1e-9 * abs(end)
    ] or [(low, high, middles[0])]

    found = []
    for state, group in groupby(stretches, key=lambda stretch: _state(stretch[2])):
        parts = list(group)
        found.append(Phase(parts[0][0], parts[-1][1], *_name(model, name, state, parts[0][2])))
    return found


def _between(model: Model, name: str, first: Sample, last: Sample) -> float:
    return first.value if model.parameter(name).integer else (first.value + last.value) / 2


def _state(sample: Sample) -> str:
    points = sample.of_kind("coexistence")
    if not points:
        return "none"
    best = min(points, key=lambda point: point.radius)
    if best.stable:
        return "neutral" if abs(best.radius - 1) < 1e-10 else "stable"
    return "swings" if best.conditions[0] else "unstable"


def _name(model: Model, name: str, state: str, sample: Sample) -> tuple[str, str]:
    capacity = model.replace(**{name: sample.value}).capacity
    if capacity is None:
        return _NAMES["unstable" if state == "swings" else state]
    if state != "stable":
        return _NAMES[state]
    hosts = np.exp(min(sample.of_kind("coexistence"), key=lambda point: point.radius).x)
    # Crowding steadies the system only where it bites. Far below capacity, immigration must be doing it.
    return ("S1", "stable, many hosts") if hosts > 0.03 * capacity else ("S2", "stable, few of either")
