"""An orbit diagram's two plots, its summary and its numbers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....analysis.longrun.sweep import Sweep
from ....models import Model
from ...plotting.plot import Layer, Plot
from ...plotting.spans import Span, finite_range, linear_span
from ...plotting.styles import CURVE, GREY, PURPLE, Style
from ...text import number, shares_in_words
from ..base.scenery import cursor, without_orbits
from ..base.undecided import explain_undecided
from .stages import Outcome

_ZERO = Style(GREY, size=1, depth=4)
_CHAOS = Style(PURPLE, "area", opacity=0.35, depth=5)


def _exponent_axis(fates: Sweep) -> Span:
    """Where there is chaos, deep dips are cut off so that it shows."""
    least, most = finite_range(fates.lyapunov, 0.0)
    if (fates.kind == "chaotic").any():
        least = max(least, -2 * most)
    span = linear_span("Lyapunov", min(max(least, -5), -0.005), max(most, -least / 5, 0.005))
    sparse = tuple(tick for tick in span.ticks if tick[0] == 0 or tick in (span.ticks[0], span.ticks[-1]))
    return replace(span, ticks=sparse)


def _describe(symbol: str, values: np.ndarray, fates: Sweep, cut: bool, rough: bool) -> str:
    span = f"{len(values):,} values of {symbol} from {number(values[0], 7)} to {number(values[-1], 7)}"
    if rough:
        return f"A first sketch, at {span}. Refining…"
    sentences = [
        f"At {span}: {shares_in_words(Counter(fates.kind.tolist()))}.{explain_undecided(fates.reason)}"
    ]
    if (chaotic := fates.kind == "chaotic").any():
        peak = np.argmax(np.where(chaotic, fates.lyapunov, -np.inf))
        sentences.append(
            f"Chaos is strongest at {symbol} = {number(values[peak], 5)}, "
            f"where the Lyapunov exponent is {number(fates.lyapunov[peak], 2)}."
        )
    if cut:
        sentences.append("Some densities are off the scale.")
    return " ".join([*sentences, "Drag a box to zoom in, or click to go to a value."])


def draw_orbits(
    plots: Sequence[Plot], outcome: Outcome, model: Model, name: str, across: Span, rough: bool
) -> str:
    """Show the states over their exponents, and return the summary."""
    fates, up = outcome.fates, outcome.up
    symbol, value, values = model.parameter(name).symbol, model.values[name], fates.values[name]
    x, rates = across.at(values), _exponent_axis(fates)
    chaos = np.where(fates.kind == "chaotic", fates.lyapunov, 0.0)
    exponents = [
        Layer(replace(CURVE, size=1.3), x, fates.lyapunov, "Lyapunov exponent", leaves=True),
        Layer(_ZERO, [across.low, across.high], [0, 0]),
        cursor(across, rates, value),
    ]
    if chaos.any():
        exponents.append(Layer(_CHAOS, [x[0], *x, x[-1]], [0, *chaos, 0], "chaos"))
    orbits = [cursor(across, up, value, f"current {symbol}"), *without_orbits(x, fates.kind, up)]
    plots[0].show(replace(across, label=""), up, orbits, outcome.picture)
    plots[1].show(across, rates, exponents)
    return _describe(symbol, values, fates, outcome.cut, rough)


def orbit_columns(outcome: Outcome, parameter: str, species: str) -> dict[str, Any]:
    """One row for each state in the picture, with the fate and Lyapunov exponent of its orbit.

    A value with no state in the picture has one row, whose density is NaN.
    """
    fates, generations, logs, up = outcome[:4]
    with np.errstate(all="ignore"):
        heights = up.share(up.at_logs(logs))
        inside = (heights >= 0) & (heights <= 1)
        listed = inside.copy()
        listed[:, -1] |= ~inside.any(axis=1)
        value, generation = np.nonzero(listed)
        return {
            parameter: fates.values[parameter][value],
            "generation": generations[generation],
            species: np.where(inside[listed], np.exp(logs[listed]), np.nan),
            "kind": fates.kind.astype(object)[value],
            "lyapunov": fates.lyapunov[value],
        }
