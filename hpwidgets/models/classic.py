"""Nicholson-Bailey's random search, and the Hill function."""

from __future__ import annotations

from types import MappingProxyType

import numpy as np

from .escape import BROOD, GROWTH, SEARCH, EscapeFormula
from .logmath import Values
from .parameter import Parameter


class NicholsonBailey(EscapeFormula):
    """Parasitoids search at random: f = exp(-aP). Unstable for every r > 1."""

    title = "Nicholson-Bailey"
    focus = "r"
    escape_equation = "exp(-a*P)"
    start = (25.0, 10.0)
    presets = MappingProxyType(
        {
            "Growing swings": {"r": 2, "a": 0.05, "c": 1, "h0": 25, "p0": 10},
            "A hair from equilibrium": {"r": 2, "a": 0.05, "c": 1, "h0": 27.7, "p0": 13.9},
            "Slow-breeding host": {"r": 1.1, "a": 0.05, "c": 1, "h0": 25, "p0": 2},
            "Host cannot replace itself": {"r": 0.9, "a": 0.05, "c": 1, "h0": 25, "p0": 10},
        }
    )

    r = GROWTH
    a = SEARCH
    c = BROOD

    def log_balancing_parasitoids(self) -> Values:
        return np.log(np.log(self.r)) - np.log(self.a)


class Hill(EscapeFormula):
    """f = 1 / (1 + P^m). The Jacobian's determinant at the equilibrium is m."""

    title = "Hill"
    focus = "m"
    escape_equation = "1/(1 + P**m)"
    start = (3.0, 1.0)
    presets = MappingProxyType(
        {
            "Spirals in (m = 0.8)": {"r": 2, "m": 0.8, "c": 1, "h0": 3, "p0": 1},
            "Closed curves (m = 1)": {"r": 2, "m": 1, "c": 1, "h0": 3, "p0": 1},
            "Spirals out (m = 1.1)": {"r": 2, "m": 1.1, "c": 1, "h0": 2.2, "p0": 1},
            "Collapse (m = 1.5)": {"r": 2, "m": 1.5, "c": 1, "h0": 3, "p0": 1},
        }
    )

    r = GROWTH
    m = Parameter(0.8, "steepness of the escape curve", (0.2, 2.0), positive=True)
    c = BROOD

    def log_balancing_parasitoids(self) -> Values:
        return np.log(self.r - 1) / self.m
