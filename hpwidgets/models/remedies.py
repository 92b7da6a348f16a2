"""Five things that Nicholson-Bailey leaves out, each added alone."""

from __future__ import annotations

import math
from types import MappingProxyType

import numpy as np

from .base import Model
from .escape import BROOD, GROWTH, SEARCH, EscapeModel
from .logmath import (
    NEGLIGIBLE,
    Matrix,
    Pair,
    Values,
    log_log1p_exp,
    log_log1p_exp_slope,
    log_share_hit,
    logistic,
    share_hit_elasticity,
)
from .parameter import Parameter


def _published_case(log_r: float, a_times_k: float) -> dict[str, float]:
    return {"r": math.exp(log_r), "K": 50, "a": a_times_k / 50, "c": 1, "h0": 21, "p0": 6 * log_r}


class Beddington(Model):
    """Hosts compete, as in Ricker's model. Stable, cyclic or chaotic."""

    title = "Beddington"
    focus = "K"
    start = (25.0, 10.0)
    presets = MappingProxyType(
        {
            "Crowding steadies it": {"r": 2, "K": 50, "a": 0.05, "c": 1, "h0": 25, "p0": 10},
            "1. Stable point": _published_case(0.5, 2.8937),
            "2. Quasi-periodic": _published_case(2, 4.2930),
            "3. Period 5": _published_case(2.2, 4.5029),
            "4. Chaos": _published_case(2.65, 4.9933),
        }
    )

    r = Parameter(2.0, GROWTH.meaning, (0.5, 20.0), positive=True)
    K = Parameter(50.0, "carrying capacity", (5.0, 1000.0), positive=True, infinite=True, log=True)
    a = SEARCH
    c = BROOD

    @property
    def equations(self) -> tuple[str, ...]:
        return "f = exp(-a*P)", "H' = H*r**(1 - H/K)*f", "P' = c*H*(1 - f)"

    def _crowding(self, x: Values) -> Values:
        """(H/K) ln r, which stays 0 at r = 1 or K = ∞ however many hosts there are."""
        log_r = np.log(self.r)
        return np.sign(log_r) * np.exp(x + np.log(np.abs(log_r) / self.K))

    def log_escape(self, x: Values, y: Values) -> Values:
        return -np.exp(np.log(self.a) + y)

    def advance_logs(self, x: Values, y: Values) -> Pair:
        log_z = np.log(self.a) + y
        next_x = x + np.log(self.r) - self._crowding(x) - np.exp(log_z)
        return next_x, np.log(self.c) + x + log_share_hit(log_z)

    def advance(self, h: Values, p: Values) -> Pair:
        log_f = -self.a * p
        return h * np.exp(np.log(self.r) * (1 - h / self.K) + log_f), -self.c * h * np.expm1(log_f)

    def elasticities(self, x: Values, y: Values) -> Matrix:
        z = -self.log_escape(x, y)
        return 1 - self._crowding(x), -z, 1.0, share_hit_elasticity(z)

    def balance_curve(self, t: Values) -> Pair:
        return t - np.log(self.c) - log_share_hit(np.log(self.a) + t), t


class HollingII(EscapeModel):
    """Each attack takes a handling time, so attacks saturate. Still unstable."""

    title = "Holling II"
    focus = "Th"
    escape_equation = "exp(-a*P/(1 + a*Th*H))"
    start = (30.0, 14.0)
    presets = MappingProxyType(
        {
            "Short handling": {"r": 2, "a": 0.05, "Th": 0.1, "c": 1, "h0": 30, "p0": 14},
            "Long handling": {"r": 2, "a": 0.05, "Th": 0.5, "c": 1, "h0": 85, "p0": 45},
        }
    )

    r = GROWTH
    a = SEARCH
    Th = Parameter(0.1, "handling time, in seasons", (0.0, 1.0))
    c = BROOD

    def log_hazard(self, x: Values, y: Values) -> Values:
        return np.log(self.a) + y - np.logaddexp(0.0, np.log(self.a * self.Th) + x)

    def hazard(self, h: Values, p: Values) -> Values:
        return self.a * p / (1 + self.a * self.Th * h)

    def hazard_elasticities(self, x: Values, y: Values) -> Pair:
        return -logistic(np.log(self.a * self.Th) + x), 1.0

    def log_balancing_parasitoids(self) -> Values:
        log_r = np.log(self.r)
        time_left = 1 - self.Th * log_r * self.r / (self.c * (self.r - 1))
        return np.log(log_r) - np.log(self.a) - np.log(time_left)


class HassellVarley(EscapeModel):
    """Parasitoids interfere with each other. Stable for 1 - (r - 1)/(r ln r) < m < 1."""

    title = "Hassell-Varley"
    focus = "m"
    escape_equation = "exp(-a*P**(1 - m))"
    start = (40.0, 15.0)
    presets = MappingProxyType(
        {
            "Enough interference": {"r": 2, "a": 0.1, "m": 0.4, "c": 1, "h0": 40, "p0": 15},
            "Too little": {"r": 2, "a": 0.1, "m": 0.2, "c": 1, "h0": 25, "p0": 10},
        }
    )

    r = GROWTH
    a = Parameter(0.1, "search efficiency of a lone female", SEARCH.slider, log=True)
    m = Parameter(0.4, "interference", (0.0, 0.95), high=1.0)
    c = BROOD

    def log_hazard(self, x: Values, y: Values) -> Values:
        # Even at m = 1, no parasitoids make no attacks.
        return np.where(y == -np.inf, y, np.log(self.a) + (1 - self.m) * y)

    def hazard(self, h: Values, p: Values) -> Values:
        return self.a * p ** (1 - self.m) * (p > 0)

    def hazard_elasticities(self, x: Values, y: Values) -> Pair:
        return 0.0, 1 - self.m

    def log_balancing_parasitoids(self) -> Values:
        return (np.log(np.log(self.r)) - np.log(self.a)) / (1 - self.m)


class May(EscapeModel):
    """Attacks are clumped, following a negative binomial distribution. Stable for k < 1."""

    title = "May"
    focus = "k"
    escape_equation = "(1 + a*P/k)**(-k)"
    start = (40.0, 15.0)
    presets = MappingProxyType(
        {
            "Clumped attacks": {"r": 2, "a": 0.05, "k": 0.6, "c": 1, "h0": 40, "p0": 15},
            "On the edge (k = 1)": {"r": 2, "a": 0.05, "k": 1, "c": 1, "h0": 40, "p0": 15},
            "Nearly random": {"r": 2, "a": 0.05, "k": 10, "c": 1, "h0": 25, "p0": 12},
        }
    )

    r = GROWTH
    a = SEARCH
    k = Parameter(0.6, "evenness of attacks", (0.1, 10.0), positive=True, log=True)
    c = BROOD

    def log_hazard(self, x: Values, y: Values) -> Values:
        return np.log(self.k) + log_log1p_exp(np.log(self.a / self.k) + y)

    def hazard(self, h: Values, p: Values) -> Values:
        return self.k * np.log1p(self.a / self.k * p)

    def hazard_elasticities(self, x: Values, y: Values) -> Pair:
        return 0.0, log_log1p_exp_slope(np.log(self.a / self.k) + y)

    def log_balancing_parasitoids(self) -> Values:
        exponent = np.log(self.r) / self.k
        return np.log(self.k) - np.log(self.a) + exponent + log_share_hit(np.log(exponent))


class Refuge(EscapeModel):
    """A fixed share of hosts is out of reach. Coexistence needs share < 1/r; just below, it is stable."""

    title = "Refuge"
    focus = "share"
    escape_equation = "share + (1 - share)*exp(-a*P)"
    start = (45.0, 20.0)
    presets = MappingProxyType(
        {
            "In the stable band": {"r": 2, "a": 0.05, "share": 0.35, "c": 1, "h0": 45, "p0": 20},
            "Small refuge: cycles": {"r": 2, "a": 0.05, "share": 0.15, "c": 1, "h0": 45, "p0": 20},
            "Large refuge: escape": {"r": 2, "a": 0.05, "share": 0.55, "c": 1, "h0": 45, "p0": 20},
        }
    )

    r = GROWTH
    a = SEARCH
    share = Parameter(0.35, "of hosts in the refuge", (0.0, 0.9), high=1.0)
    c = BROOD

    def log_hazard(self, x: Values, y: Values) -> Values:
        log_q, log_exposed = np.log(self.a) + y, np.log1p(-self.share)
        log_hit = log_exposed + log_share_hit(log_q)
        log_f = np.where(
            log_hit < -1,
            np.log1p(-np.exp(log_hit)),
            np.logaddexp(np.log(self.share), log_exposed - np.exp(log_q)),
        )
        return np.where(log_hit < NEGLIGIBLE, log_hit, np.log(-log_f))

    def advance(self, h: Values, p: Values) -> Pair:
        exposed, log_f = (1 - self.share) * h, -self.a * p
        return self.r * (self.share * h + exposed * np.exp(log_f)), -self.c * exposed * np.expm1(log_f)

    def hazard_elasticities(self, x: Values, y: Values) -> Pair:
        log_q = np.log(self.a) + y
        # Of the hosts that escape, the share that do so in the open.
        log_open = -np.logaddexp(
            0.0, np.log(self.share) - np.log1p(-self.share) + np.minimum(np.exp(log_q), 1e300)
        )
        return 0.0, np.nan_to_num(np.exp(log_open + log_q - self.log_hazard(x, y)))

    def log_balancing_parasitoids(self) -> Values:
        return np.log(np.log1p(-self.share) - np.log(1 / self.r - self.share)) - np.log(self.a)
