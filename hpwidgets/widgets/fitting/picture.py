"""Counts and their predictions, as scenes."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...analysis.fitting.fit import Fit
from ...analysis.fitting.parts import Part
from ...analysis.fitting.series import Series
from ..plotting.layers import Layer, Scene, joined
from ..plotting.spans import Span, density_span, finite_range, linear_span
from ..plotting.styles import GUIDE, HOST, PARASITOID, PURPLE, Style
from ..views.base.scenery import is_wide
from .abreast import Abreast

_MOST_MARKERS = 150
ENDS = "low", "high"
_SHARE = replace(linear_span("Parasitised", 0, 1), ticks=((0.0, "0%"), (0.5, "50%"), (1.0, "100%")))


def fit_scenes(
    parts: Mapping[str, Part], shares: bool, log: bool, in_logs: bool, banded: bool
) -> tuple[Scene, Scene, Scene]:
    """The densities, the ``shares`` parasitised, and the residuals, which may be ``in_logs``."""
    row = Abreast({label: part.series.generations for label, part in parts.items()})
    counted = [_observed(part, shares) for part in parts.values()]
    # The counts set the scale, so that a wild guess does not flatten them.
    low, high = finite_range(*(np.log(each[:, : 2 - shares]) for each in counted))
    density = density_span("Hosts" if shares else "Density", log, low - 0.5, high + 0.2)
    reach = 1.0 if in_logs else float(np.exp(high))
    residuals = [part.residuals for part in parts.values()]
    largest = max(map(abs, finite_range(*residuals, 0.0)))
    widest = min(largest, (30 if banded else 3) * reach) or reach
    around = linear_span("Residual (ln)" if in_logs else "Residual", -widest, widest)

    across, times = row.span, joined(row.positions)
    upper, middle = [row.dividers(density), *row.names(density)], [row.dividers(_SHARE)]
    lower = [Layer(GUIDE, [across.low, across.high], [0, 0]), row.dividers(around)]
    for index, line in enumerate((HOST, PARASITOID)):
        up, layers = (_SHARE, middle) if index and shares else (density, upper)
        name = ("hosts counted", "share parasitised" if shares else "parasitoids counted")[index]
        point = _point(index, len(times))
        predicted = joined(part.predicted[:, index] for part in parts.values())
        layers.append(Layer(point, times, up.at(joined(each[:, index] for each in counted)), name))
        layers.append(Layer(line, times, up.at(predicted), "predicted", leaves=True))
        if banded:
            ends = (joined(getattr(part, end)[:, index] for part in parts.values()) for end in ENDS)
            layers.append(_band(line.colour, times, up, *ends))
        lower.append(Layer(point, times, joined(each[:, index] for each in residuals)))
    return Scene(across, density, upper), Scene(across, _SHARE, middle), Scene(across, around, lower)


def fit_picture(found: Fit) -> list[Scene]:
    parts = found.parts
    return _predictions(parts) if len(parts) > 1 else part_picture(*parts.values())


def part_picture(part: Part) -> list[Scene]:
    return _predictions({"": part})


def _predictions(parts: Mapping[Hashable, Part]) -> list[Scene]:
    every = [part.series for part in parts.values()]
    shares = any(_recorded(each.parasitism) and not _recorded(each.parasitoids) for each in every)
    log = _suit_logs([_observed(part, shares)[:, : 2 - shares] for part in parts.values()])
    named = {
        ", ".join(map(str, label)) if isinstance(label, tuple) else str(label): part
        for label, part in parts.items()
    }
    return list(fit_scenes(named, shares, log, in_logs=False, banded=True)[: 1 + shares])


def series_picture(series: Series) -> list[Scene]:
    across, counts = Abreast({"": series.generations}).span, [series.hosts, series.parasitoids]
    density = density_span("Density", _suit_logs(counts), *np.log(counts))

    def marks(index: int, up: Span, values: np.ndarray, label: str, colour: str) -> list[Layer]:
        point, y = replace(_point(index, len(series)), colour=colour), up.at(values)
        line = replace((HOST, PARASITOID)[index], colour=colour, size=1, opacity=0.6, depth=1)
        return [Layer(line, series.generations, y), Layer(point, series.generations, y, label)]

    hosts = marks(0, density, series.hosts, "hosts counted", HOST.colour)
    parasitoids = marks(1, density, series.parasitoids, "parasitoids counted", PARASITOID.colour)
    scenes = [Scene(across, density, hosts + parasitoids)]
    if _recorded(series.parasitism):
        colour = PURPLE if _recorded(series.parasitoids) else PARASITOID.colour
        scenes.append(Scene(across, _SHARE, marks(1, _SHARE, series.parasitism, "share parasitised", colour)))
    return scenes


def _recorded(values: np.ndarray) -> bool:
    return not np.isnan(values).all()


def _suit_logs(counts: list[np.ndarray]) -> bool:
    """A count of zero is a finding, which a logarithmic axis would hide."""
    return not any((each == 0).any() for each in counts) and is_wide(*map(np.log, counts))


def _point(species: int, count: int) -> Style:
    colour = (HOST, PARASITOID)[species].colour
    if count > _MOST_MARKERS:
        return Style(colour, "dots", 3)
    return Style(colour, "marker", 8, shape="square" if species else "circle", hollow=bool(species))


def _band(colour: str, times: np.ndarray, up: Span, low: np.ndarray, high: np.ndarray) -> Layer:
    """An outline for each unbroken stretch: out along the top, and back along the bottom."""
    known = np.flatnonzero(~np.isnan(low + high))
    stretches: Sequence[np.ndarray] = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    x = joined(np.append(times[rows], times[rows[::-1]]) for rows in stretches)
    y = joined(np.append(high[rows], low[rows[::-1]]) for rows in stretches)
    return Layer(Style(colour, "area", opacity=0.15, depth=9), x, up.at(y), "95% band")


def _observed(part: Part, shares: bool) -> np.ndarray:
    series = part.series
    return np.column_stack([series.hosts, series.parasitism if shares else series.parasitoids])
