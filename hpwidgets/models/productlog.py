"""Parasitoids that satiate within the season, which brings in the product log (Lambert's W)."""

from __future__ import annotations

from types import MappingProxyType

import numpy as np

from .escape import BROOD, GROWTH, SEARCH, EscapeFormula
from .logmath import Values
from .parameter import Parameter


class ProductLog(EscapeFormula):
    """f = (b/H) W((H/b) exp(H/b - aP)). Coexistence needs abc > 1, and is unstable."""

    title = "Product-log"
    focus = "b"
    escape_equation = "b/H*W(H/b*exp(H/b - a*P))"
    start = (36.0, 17.0)
    presets = MappingProxyType(
        {
            "Mild satiation (b = 100)": {"r": 2, "a": 0.05, "b": 100, "c": 1, "h0": 36, "p0": 17},
            "Nearly Nicholson-Bailey": {"r": 2, "a": 0.05, "b": 10000, "c": 1, "h0": 29, "p0": 14},
            "Just above abc = 1": {"r": 2, "a": 0.05, "b": 25, "c": 1, "h0": 140, "p0": 69},
            "Below abc = 1: the host escapes": {"r": 2, "a": 0.05, "b": 15, "c": 1, "h0": 36, "p0": 17},
        }
    )

    r = GROWTH
    a = SEARCH
    b = Parameter(
        100.0, "host density of half saturation", (1.0, 1e4), positive=True, infinite=True, log=True
    )
    c = BROOD

    def log_balancing_parasitoids(self) -> Values:
        surplus = self.a * self.c - 1 / self.b
        # abc = 1 typed in decimals may round to just above 1, which is no coexistence.
        surplus = np.where(surplus > 1e-15 / self.b, surplus, np.nan)
        return np.log(self.c * np.log(self.r) / surplus)


class SimpleProductLog(EscapeFormula):
    """The product-log f with H held at b: f = W(exp(1 - aP)). Unstable for every r > 1."""

    title = "Simple product-log"
    focus = "r"
    escape_equation = "W(exp(1 - a*P))"
    start = (2.5, 1.2)
    presets = MappingProxyType(
        {
            "Growing swings": {"r": 2, "a": 1, "c": 1, "h0": 2.5, "p0": 1.2},
            "Slow-breeding host": {"r": 1.2, "a": 1, "c": 1, "h0": 2.2, "p0": 0.35},
        }
    )

    r = GROWTH
    a = Parameter(1.0, "search efficiency", (0.01, 10.0), log=True)
    c = BROOD

    def log_balancing_parasitoids(self) -> Values:
        return np.log((self.r - 1) / self.r + np.log(self.r)) - np.log(self.a)
