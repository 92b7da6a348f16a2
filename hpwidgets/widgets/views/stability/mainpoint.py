"""The equilibrium that a view of stability is about."""

from __future__ import annotations

import math

from ....analysis.stability.equilibria import Equilibrium
from ...state import State


def main_equilibrium(state: State) -> tuple[Equilibrium | None, str]:
    """The coexistence point or else the most stable equilibrium, and a sentence if it is not the former."""
    if point := state.equilibrium:
        return point, ""
    others = [point for point in state.equilibria if math.isfinite(point.spectral_radius)]
    if point := min(others, key=lambda point: point.spectral_radius, default=None):
        return point, f"There is no coexistence point, so this is the {point.kind} equilibrium. "
    return None, "The model has no equilibrium with these parameters."
