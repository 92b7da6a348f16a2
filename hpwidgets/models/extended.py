"""Nicholson-Bailey with a carrying capacity and immigration (Béguinot 2020)."""

from __future__ import annotations

from functools import cached_property
from types import MappingProxyType

import numpy as np

from .base import Model
from .escape import BROOD, GROWTH
from .logmath import Matrix, Pair, Values, log_share_hit, share_hit_elasticity
from .parameter import Parameter

_CROWDING_EQUATIONS = {
    "poisson": "K*(1 - exp(-(r*U + eH)/K))",
    "ceiling": "min(r*U + eH, K)",
    "logistic": "(r*U + eH)*(1 - (U + eH)/K)",
}
_BASELINE = {"r": 2, "K": 100, "a": 6, "f": 0.3, "v": 1, "eH": 0.01, "eP": 0.01}


class Extended(Model):
    """Hosts compete for a resource, and both species immigrate.

    U = H exp(-afP) hosts escape and lay rU + eH eggs, which ``crowding`` thins:

    - ``"poisson"``: eggs fall at random on K units of resource, and each unit feeds one host.
    - ``"ceiling"``: no competition until the resource is gone.
    - ``"logistic"``: survival falls in a straight line with the adults' density, and may go negative.

    The parasitoids are P' = v (H - U) + eP. The defaults are the paper's baseline.
    """

    title = "Extended"
    focus = "a"
    immigration = ("eH", "eP")
    presets = MappingProxyType(
        {
            "Baseline cycle (Os)": _BASELINE,
            "Stable, many hosts (S1)": {**_BASELINE, "a": 0.08},
            "Just past the onset": {**_BASELINE, "a": 0.125},
            "Stable, few of either (S2)": {**_BASELINE, "a": 100},
            "Phase-locked (r = 10)": {**_BASELINE, "r": 10, "a": 0.2},
            "Chaos (r = 10)": {**_BASELINE, "r": 10, "a": 0.215},
        }
    )

    r = GROWTH
    K = Parameter(100.0, "carrying capacity", (0.5, 1000.0), positive=True, infinite=True, log=True)
    a = Parameter(6.0, "area searched per female", (0.01, 1000.0), log=True)
    f = Parameter(0.3, "share of mated females", (0.01, 1.0), high=1.0)
    v = BROOD
    eH = Parameter(0.01, "host immigration", (1e-4, 10.0), log=True)
    eP = Parameter(0.01, "parasitoid immigration", (1e-4, 10.0), log=True)
    crowding = Parameter("poisson", "how hosts compete", choices=tuple(_CROWDING_EQUATIONS))

    @property
    def equations(self) -> tuple[str, ...]:
        hosts = _CROWDING_EQUATIONS[self.crowding] if self.capacity else "r*U + eH"
        return "U = H*exp(-a*f*P)", f"H' = {hosts}", "P' = v*(H - U) + eP"

    @cached_property
    def _logs(self) -> tuple[Values, ...]:
        return tuple(np.log(value) for value in (self.r, self.K, self.a * self.f, self.v, self.eH, self.eP))

    @cached_property
    def _any_unlimited(self) -> bool:
        return bool(np.any(np.isinf(self.K)))

    def log_escape(self, x: Values, y: Values) -> Values:
        return -np.exp(np.log(self.a * self.f) + y)

    def advance_logs(self, x: Values, y: Values) -> Pair:
        log_r, log_k, log_af, log_v, log_eh, log_ep = self._logs
        log_z = log_af + y
        log_u = x - np.exp(log_z)
        log_eggs = np.logaddexp(log_r + log_u, log_eh)
        if self.crowding == "poisson":
            next_x = log_k + log_share_hit(log_eggs - log_k)
            if self._any_unlimited:
                next_x = np.where(np.isinf(log_k), log_eggs, next_x)
        elif self.crowding == "ceiling":
            next_x = np.minimum(log_eggs, log_k)
        else:
            next_x = log_eggs + np.log1p(-np.exp(np.logaddexp(log_u, log_eh) - log_k))
        return next_x, np.logaddexp(log_v + x + log_share_hit(log_z), log_ep)

    def advance(self, h: Values, p: Values) -> Pair:
        log_f = -(self.a * self.f) * p
        u = h * np.exp(log_f)
        eggs = self.r * u + self.eH
        if self.crowding == "poisson":
            next_h = -self.K * np.expm1(-eggs / self.K)
            if self._any_unlimited:
                next_h = np.where(np.isinf(self.K), eggs, next_h)
        elif self.crowding == "ceiling":
            next_h = np.minimum(eggs, self.K)
        else:
            next_h = eggs * (1 - (u + self.eH) / self.K)
        return next_h, self.eP - self.v * h * np.expm1(log_f)

    def fill(self, hosts: np.ndarray, parasitoids: np.ndarray) -> None:
        if self.crowding != "poisson" or self._any_unlimited:
            return super().fill(hosts, parasitoids)
        # The same sums as in advance, in place. NumPy takes an array faster than a Python float.
        constants = -self.a * self.f, -self.r / self.K, -self.eH / self.K, -self.K, -self.v, self.eP
        search, laying, arrivals, capacity, brood, immigrants = (np.asarray(value) for value in constants)
        log_f, work = np.empty((2, hosts.shape[1]))
        add, multiply, exp, expm1 = np.add, np.multiply, np.exp, np.expm1
        h, p = hosts[0], parasitoids[0]
        for next_h, next_p in zip(hosts[1:], parasitoids[1:], strict=True):
            multiply(p, search, log_f)
            multiply(multiply(exp(log_f, work), h, work), laying, work)
            multiply(expm1(add(work, arrivals, work), work), capacity, next_h)
            multiply(multiply(expm1(log_f, work), h, work), brood, work)
            h, p = next_h, add(work, immigrants, next_p)
        return None

    def slopes(self, h: Values, p: Values, next_h: Values, next_p: Values) -> Matrix:
        search = self.a * self.f
        escape = np.exp(p * -search)
        if self.crowding == "poisson":
            by_u = self.r - next_h * (self.r / self.K)
        elif self.crowding == "ceiling":
            by_u = self.r * (next_h < self.K)
        else:
            by_u = self.r - (2 * self.r * h * escape + (self.r + 1) * self.eH) / self.K
        by_h, lost = by_u * escape, h * -search
        return by_h, by_h * lost, (next_p - self.eP) / h, escape * lost * -self.v

    def elasticities(self, x: Values, y: Values) -> Matrix:
        log_r, log_k, log_af, log_v, log_eh, log_ep = self._logs
        log_z = log_af + y
        z = np.exp(log_z)
        log_u = x - z
        log_eggs = np.logaddexp(log_r + log_u, log_eh)
        by_u = np.exp(log_r + log_u - log_eggs)
        if self.crowding == "poisson":
            by_u = by_u * share_hit_elasticity(np.exp(log_eggs - log_k))
        elif self.crowding == "ceiling":
            by_u = by_u * (log_eggs < log_k)
        else:
            crowd = np.exp(log_u - log_k)
            by_u = by_u - crowd / (1 - crowd - self.eH / self.K)
        log_born = log_v + x + log_share_hit(log_z)
        born_here = np.exp(log_born - np.logaddexp(log_born, log_ep))
        return by_u, -z * by_u, born_here, born_here * share_hit_elasticity(z)

    def balance_curve(self, t: Values) -> Pair:
        # The parasitoid's nullcline, along t = ln(P - eP), which resolves points close to P = eP.
        _, _, log_af, log_v, _, log_ep = self._logs
        y = np.logaddexp(t, log_ep)
        barren = np.isinf(log_af + log_v)  # No parasitoid is born here, so the nullcline is P = eP.
        return np.where(barren, t, t - log_v - log_share_hit(log_af + y)), np.where(barren, log_ep, y)
