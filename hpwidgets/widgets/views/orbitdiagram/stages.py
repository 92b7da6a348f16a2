"""The states of an orbit diagram, worked out and painted in stages from coarse to fine."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ....analysis.inputs import spaced
from ....analysis.longrun.orbitdiagram import orbit_diagram
from ....analysis.longrun.sweep import Sweep, sweep
from ...page.background import Stage
from ...plotting import raster
from ...plotting.spans import Span, density_span, finite_range, linear_span, log_span
from ...plotting.styles import BLUE, ORANGE
from ...state import State
from ..base.parameteraxis import parameter_span
from ..base.units import density_label, units_along

COLOURS = {"hosts": BLUE, "parasitoids": ORANGE}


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


def _density_axis(
    label: str, log: bool, limits: tuple[float, float] | None, lasting: np.ndarray, logs: np.ndarray
) -> Span:
    if limits and not log:
        return linear_span(label, *limits, exact=True)
    most = math.log(limits[1]) if limits else _usual_top(logs)
    # Neither one deep crash nor a species on its way out should flatten everything else.
    least = max(finite_range(lasting, default=(most - 5, most))[0], most - 35)
    if limits:
        return log_span(label, math.log(limits[0]) if limits[0] else min(least, most - 1), most, exact=True)
    if log and most - least > 0.1:
        margin = 0.03 * (most - least)
        return log_span(label, least - margin, most + margin, exact=True)
    return density_span(label, log, least, most)


def _usual_top(logs: np.ndarray) -> float:
    """The highest density, unless outbreaks at a few values dwarf those at all the rest."""
    peaks = np.max(logs, axis=1, where=np.isfinite(logs), initial=-np.inf)
    peaks = peaks[peaks > -np.inf]
    return float(min(peaks.max(), np.quantile(peaks, 0.85) + 7)) if peaks.size else 0.0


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
        up = _density_axis(label, log, limits, logs[fates.kind != "extinct"], logs)
        heights = up.share(up.at_logs(logs))
        pixels = raster.density_pixels(heights, detail.rows, COLOURS[species])
        picture = raster.png(pixels[raster.nearest(across, values, detail.columns)])
        cut = limits is None and bool(((heights < 0) | (heights > 1)).any())
        return Outcome(fates, points.generations, logs, up, picture, cut)

    return [partial(stage, detail) for detail in _STAGES]
