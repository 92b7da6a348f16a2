"""Parasitoids that satiate within the season, which brings in the product log (Lambert's W)."""

from __future__ import annotations

from types import MappingProxyType

import numpy as np

from .escape import BROOD, GROWTH, SEARCH, EscapeModel
from .logmath import NEGLIGIBLE, Pair, Values, log_share_hit, logistic
from .parameter import Parameter

_LOG_WEAK_ATTACK = -3.0
_FULLY_SATIATED = 40.0


def _log_hazard(log_u: Values, log_q: Values) -> Values:
    """ln z, where z + u (1 - e^-z) = q, with u = H/b and q = aP. Then e^-z = W(u e^(u - q)) / u."""
    # The attacks that a host would suffer if none were ever used up.
    log_s = log_q - np.logaddexp(0.0, log_u)
    weak, huge = log_s < _LOG_WEAK_ATTACK, np.maximum(log_u, log_q) > _FULLY_SATIATED
    ways = (weak, _rare_attacks), (~weak & huge, _huge_numbers), (~weak & ~huge, _product_log)
    if not np.ndim(log_s):
        return next(way for applies, way in ways if applies)(log_u, log_q, log_s)
    arguments, log_z = np.broadcast_arrays(log_u, log_q, log_s), np.empty(log_s.shape)
    for applies, way in ways:
        if applies.any():
            log_z[applies] = way(*(argument[applies] for argument in arguments))
    return log_z


def _product_log(log_u: Values, log_q: Values, log_s: Values) -> Values:
    from scipy.special import wrightomega  # Slow to import, and no other model needs it.

    excess = np.exp(log_u) - np.exp(log_q)
    omega = wrightomega(log_u + excess)
    return np.log(np.where(omega > 1, log_u - np.log(omega), omega - excess))


def _rare_attacks(log_u: Values, log_q: Values, log_s: Values) -> Values:
    """The product log loses the digits of 1 - f when attacks are rare. Newton's method keeps them."""
    s, satiation = np.exp(log_s), logistic(log_u)
    z = s * (1 + satiation * s / 2)
    for _ in range(3):
        hit = -np.expm1(-z)
        z = z - (z + satiation * (hit - z) - s) / (1 - satiation * hit)
    return np.where(log_s < NEGLIGIBLE, log_s, np.log(z))


def _huge_numbers(log_u: Values, log_q: Values, log_s: Values) -> Values:
    """Either parasitoids take hosts one by one until they are full, or they have q - u attacks to spare."""
    one_by_one, spare = np.log(-np.log(-np.expm1(log_s))), log_q + np.log(-np.expm1(log_u - log_q))
    return np.where(log_s < 0, one_by_one, np.where(log_s > 0, spare, np.log(log_u - np.log(log_u))))


def _hazard_elasticities(log_u: Values, log_q: Values) -> Pair:
    """The derivatives of ln z by ln u and ln q, from differentiating the equation that z solves."""
    log_z = _log_hazard(log_u, log_q)
    log_scale = log_z + np.logaddexp(0.0, log_u - np.exp(log_z))
    return -np.exp(log_u + log_share_hit(log_z) - log_scale), np.exp(log_q - log_scale)


class ProductLog(EscapeModel):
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

    def log_hazard(self, x: Values, y: Values) -> Values:
        return _log_hazard(x - np.log(self.b), np.log(self.a) + y)

    def hazard_elasticities(self, x: Values, y: Values) -> Pair:
        return _hazard_elasticities(x - np.log(self.b), np.log(self.a) + y)

    def log_balancing_parasitoids(self) -> Values:
        surplus = self.a * self.c - 1 / self.b
        # abc = 1 typed in decimals may round to just above 1, which is no coexistence.
        surplus = np.where(surplus > 1e-15 / self.b, surplus, np.nan)
        return np.log(self.c * np.log(self.r) / surplus)


class SimpleProductLog(EscapeModel):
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

    def log_hazard(self, x: Values, y: Values) -> Values:
        return _log_hazard(0.0, np.log(self.a) + y)

    def hazard_elasticities(self, x: Values, y: Values) -> Pair:
        return 0.0, _hazard_elasticities(0.0, np.log(self.a) + y)[1]

    def log_balancing_parasitoids(self) -> Values:
        return np.log((self.r - 1) / self.r + np.log(self.r)) - np.log(self.a)
