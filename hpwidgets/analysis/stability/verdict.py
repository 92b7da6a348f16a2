"""One plain sentence on a model's stability."""

from __future__ import annotations

import numpy as np

from ...models import Model
from ...models.logmath import quietly
from .equilibria import Equilibrium, equilibria, equilibrium


def verdict(model: Model) -> str:
    """What happens close to the coexistence point, or why there is none."""
    point = equilibrium(model)
    if point is None:
        return f"No coexistence: {_why_no_coexistence(model)}."
    if point.stability == "neutral":
        if point.period:
            return f"Neutral cycles: swings keep their size and repeat every {point.period:.1f} generations."
        return "On the edge of stability: a small disturbance neither grows nor fades."
    change = _change(point)
    label = point.stability.capitalize()
    if point.period:
        return f"{label} spiral: swings {change} a generation and repeat every {point.period:.1f}."
    if point.eigenvalues[0].real < 0:
        return f"{label} zigzag: overshoots alternate, and {change} a generation."
    shape = "saddle" if abs(point.eigenvalues[1]) < 1 < point.spectral_radius else "node"
    return f"{label} {shape}: small disturbances {change} a generation, without swinging."


def _change(point: Equilibrium) -> str:
    radius = point.spectral_radius
    if radius >= 3:
        return f"grow {radius:.3g}-fold"
    percent = abs(radius - 1) * 100
    size = (
        f"{percent:.0f}"
        if percent >= 9.5
        else np.format_float_positional(percent, 2, fractional=False, trim="-")
    )
    return f"{'grow' if radius > 1 else 'shrink'} {size}%"


@quietly
def _why_no_coexistence(model: Model) -> str:
    points = {point.kind: point for point in equilibria(model)}
    if alone := points.get("host-only"):
        invasion = alone.jacobian[1, 1]
        if invasion <= 1:
            return (
                f"a parasitoid leaves {invasion:.3g} offspring on {alone.hosts:.3g} hosts, too few to invade"
            )
    if (swamped := points.get("parasitoid-only")) and swamped.stability == "stable":
        return "hosts cannot keep up with the parasitoids that arrive from outside"
    if empty := points.get("empty"):
        if empty.stability == "stable":
            return "hosts do not replace themselves, so both species die out"
        if empty.stability == "neutral":
            return "hosts only just replace themselves, so any parasitism wears them down"
    if model.piece_count() > 1:
        return "no density balances under the behaviour that it calls for"
    if model.advance_logs(np.float64(600), np.float64(-np.inf))[0] >= 600:
        return "parasitoids can never hold the hosts in check"
    return "there is no density at which both species hold steady"
