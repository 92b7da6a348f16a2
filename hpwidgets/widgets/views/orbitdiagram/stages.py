"""The states of an orbit diagram, worked out and painted in stages from coarse to fine."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ....analysis.inputs import spaced
from ....analysis.longrun.orbitdiagram import orbit_diagram
from ....analysis.longrun.sweep import Sweep, sweep
from ...page.background import Stage
from ...plotting.spans import Span
from ...state import State
from ..base.scenery import parameter_span
from ..base.units import density_label, units_along
from .states import density_axis, states_png


class _Detail(NamedTuple):
    columns: int
    rows: int
    transient: int
    generations: int
    retries: int


_STAGES = _Detail(160, 200, 120, 150, 0), _Detail(1100, 520, 2000, 1200, 1)


class Outcome(NamedTuple):
    fates: Sweep
    generations: np.ndarray
    # ln of the densities in the unit on show, by value and generation.
    logs: np.ndarray
    up: Span
    picture: bytes
    cut: bool


def orbit_stages(
    state: State,
    name: str,
    low: float,
    high: float,
    species: str,
    log: bool,
    limits: tuple[float, float] | None,
) -> list[Stage]:
    model, start, shares = state.model, (state.h0, state.p0), state.shares
    across = parameter_span(model.parameter(name), low, high)
    label = density_label(state, species.capitalize())

    def stage(detail: _Detail, progress: Callable[[float], None]) -> Outcome:
        values = spaced(model.parameter(name), low, high, detail.columns)
        lengths = detail.transient, detail.generations
        fates = sweep(
            model, {name: values}, *start, *lengths, retries=detail.retries,
            progress=lambda share: progress(0.6 * share),
        )  # fmt: skip
        # A zoomed picture catches only some of the states, so it needs more of them.
        points = orbit_diagram(
            model, name, values, *start, detail.transient, detail.generations * (2 if limits else 1),
            progress=lambda share: progress(0.6 + 0.3 * share),
        )  # fmt: skip
        logs = getattr(points, f"log_{species}")
        logs -= np.log(units_along(model, shares, name, values))[:, None]
        logs[fates.kind == "divergent"] = np.nan
        up = density_axis(label, log, limits, logs[fates.kind != "extinct"], logs)
        heights = up.share(up.at_logs(logs))
        picture = states_png(heights, values, across, (detail.columns, detail.rows), species)
        cut = limits is None and bool(((heights < 0) | (heights > 1)).any())
        return Outcome(fates, points.generations, logs, up, picture, cut)

    return [partial(stage, detail) for detail in _STAGES]
