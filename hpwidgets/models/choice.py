"""Females that choose between hosts, after Mangel and Roitberg (1992)."""

from __future__ import annotations

from types import MappingProxyType
from typing import Any, NamedTuple, Protocol, Self, runtime_checkable

import numpy as np

from .base import Model
from .escape import GROWTH
from .logmath import Matrix, Pair, Values, log_share_hit, quietly, share_hit_elasticity
from .parameter import Parameter

_BASELINE = {"r": 1.5, "a": 0.001, "S": 20, "beta": 0.05, "ms": 0.01, "mo": 0.2, "w1": 0.7, "w2": 0.02}


class Policy(NamedTuple):
    """A season's solution. ``offspring[s]`` is F(s) for s = 0 to S; the others have one entry for each step.

    ``accept`` and ``reject`` are what a female expects who meets an inferior host at that step.
    """

    offspring: np.ndarray
    accept: np.ndarray
    reject: np.ndarray
    switch_time: int


@runtime_checkable
class Choosing(Protocol):
    """A model whose females decide, step by step, whether to accept inferior hosts."""

    def policy(self, hosts: float) -> Policy: ...

    def switch_at(self, hosts: Values) -> Values: ...

    def inferior_share(self, hosts: Values) -> Values: ...


class HostChoice(Model):
    """Crowding makes hosts inferior, and each season's females reject those until a switch time s*.

    s* comes from a dynamic programme that is solved for each season's host density, unless
    ``switch_time`` fixes it. The equations for the hosts attacked, and the defaults, are our own
    reconstruction from the account in Mangel's *The Theoretical Biologist's Toolbox*, chapter 4.
    """

    title = "Host choice"
    focus = "beta"
    start = (310.0, 42.0)
    presets = MappingProxyType(
        {
            "Optimal females": {**_BASELINE, "switch_time": None},
            "Accept every host (s* = 0)": {**_BASELINE, "switch_time": 0},
            "Never accept (s* = S)": {**_BASELINE, "switch_time": 20},
        }
    )
    # The scan for equilibria runs along ln(aSH), since below aSH = 1 no parasitoid replaces herself.
    balance_scan = np.concatenate([np.arange(-0.25, 10, 0.25), np.geomspace(10, 600, 14)])

    r = Parameter(1.5, GROWTH.meaning, (0.5, 4.0), positive=True)
    a = Parameter(0.001, "search efficiency per step", (1e-4, 0.1), log=True)
    S = Parameter(20, "steps in a season", (2, 60), low=1, high=1000, integer=True)
    beta = Parameter(0.05, "yield of an inferior host", (0.0, 1.0), high=1.0, symbol="β")
    ms = Parameter(0.01, "risk of a step of search", (0.0, 0.5), high=1.0)
    mo = Parameter(0.2, "risk of laying an egg", (0.0, 0.9), high=1.0)
    w1 = Parameter(0.7, "greatest inferior share", (0.0, 1.0), high=1.0)
    w2 = Parameter(0.02, "effect of crowding", (1e-4, 1.0), log=True)
    switch_time = Parameter(None, "fixed switch time", (0, 20), integer=True, optional=True, symbol="s*")

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        if self.switch_time is not None and self.switch_time > self.S:
            raise ValueError(
                f"switch_time must be from 0 to S = {self.S}, or None for optimal females; "
                f"got {self.switch_time}."
            )

    @property
    def equations(self) -> tuple[str, ...]:
        return (
            "f2 = w1*(1 - exp(-w2*H))",
            "A1 = (1 - f2)*H*(1 - exp(-a*P*S))",
            "A2 = f2*H*(1 - exp(-a*P*(S - switch_time)))",
            "H' = r*(H - A1 - A2)",
            "P' = A1 + beta*A2",
        )

    @quietly
    def inferior_share(self, hosts: Values) -> Values:
        """f₂, the share of hosts that crowding has made inferior."""
        return -self.w1 * np.expm1(-self.w2 * np.minimum(hosts, 1e300))

    @quietly
    def policy(self, hosts: float) -> Policy:
        """The whole dynamic programme for one season; with ``switch_time``, the value of keeping to it."""
        superior, inferior = self._encounters(Parameter(0, name="hosts", infinite=True).check(hosts))
        offspring, (accept, reject) = np.zeros(self.S + 1), np.zeros((2, self.S))
        for s in reversed(range(self.S)):
            after_laying, reject[s] = (1 - self.mo) * offspring[s + 1], (1 - self.ms) * offspring[s + 1]
            accept[s] = self.beta + after_laying
            takes = accept[s] > reject[s] if self.switch_time is None else s >= self.switch_time
            offspring[s] = (1 - superior - inferior) * reject[s] + superior * (1 + after_laying)
            offspring[s] += inferior * (accept[s] if takes else reject[s])
        better = np.append(accept > reject, True)
        return Policy(
            offspring, accept, reject, int(better.argmax()) if self.switch_time is None else self.switch_time
        )

    @quietly
    def switch_at(self, hosts: Values) -> Values:
        """s* at each host density: the programme of :meth:`policy`, run back only as far as the switch."""
        if self.switch_time is not None:
            return np.minimum(self.switch_time, self.S) + np.zeros(np.shape(hosts), dtype=int)
        superior, inferior = self._encounters(hosts)
        extra_risk = self.mo - self.ms
        survival, gain = 1 - self.ms - (superior + inferior) * extra_risk, superior + self.beta * inferior
        if np.size(survival) == np.size(gain) == np.size(self.S) == 1:
            terms = (np.asarray(term).item() for term in (self.S, self.beta, extra_risk, survival, gain))
            return np.full(np.broadcast(survival, gain, self.S).shape, _single_switch(*terms))[()]
        future, accepted = 0.0 * gain, np.zeros(np.shape(gain), dtype=int)
        for left in range(1, int(np.max(self.S, initial=1)) + 1):
            accepts = self.beta > extra_risk * future
            # F only grows towards the season's start, so whoever rejects at this step rejects before it.
            if left > 1 and not accepts.any():
                break
            accepted = np.where(accepts & (left <= self.S), left, accepted)
            future = survival * future + gain
        return (self.S - accepted).astype(int)

    def _encounters(self, hosts: Values) -> Pair:
        """λ₁ and λ₂, the chances of meeting a superior and an inferior host in one step."""
        meets, inferior = -np.expm1(-self.a * np.minimum(hosts, 1e300)), self.inferior_share(hosts)
        return (1 - inferior) * meets, inferior * meets

    def _classes(self, x: Values, y: Values) -> tuple[Pair, Pair]:
        """ln of the share and of the hazard, for superior and for inferior hosts."""
        log_crowding, log_w1 = np.log(self.w2) + x, np.log(self.w1)
        superior = np.logaddexp(np.log1p(-self.w1), log_w1 - np.exp(log_crowding))
        inferior = log_w1 + log_share_hit(log_crowding)
        log_rate = np.log(self.a) + y
        late = self.S - self.switch_at(np.exp(x))
        return (superior, inferior), (log_rate + np.log(self.S), log_rate + np.log(late))

    def _fates(self, shares: Pair, hazards: Pair) -> tuple[Pair, Pair]:
        """ln of the hosts that escape and of the parasitoids born, per host, from each class."""
        escaping = shares[0] - np.exp(hazards[0]), shares[1] - np.exp(hazards[1])
        born = (
            shares[0] + log_share_hit(hazards[0]),
            shares[1] + log_share_hit(hazards[1]) + np.log(self.beta),
        )
        return escaping, born

    def log_escape(self, x: Values, y: Values) -> Values:
        return np.logaddexp(*self._fates(*self._classes(x, y))[0])

    def advance_logs(self, x: Values, y: Values) -> Pair:
        escaping, born = self._fates(*self._classes(x, y))
        return np.log(self.r) + x + np.logaddexp(*escaping), x + np.logaddexp(*born)

    def advance(self, h: Values, p: Values) -> Pair:
        crowding, rate = -self.w2 * h, -self.a * p
        superior, inferior = h * (1 - self.w1 + self.w1 * np.exp(crowding)), -h * self.w1 * np.expm1(crowding)
        first, second = rate * self.S, rate * (self.S - self.switch_at(h))
        escaped = superior * np.exp(first) + inferior * np.exp(second)
        return self.r * escaped, -superior * np.expm1(first) - self.beta * inferior * np.expm1(second)

    def elasticities(self, x: Values, y: Values) -> Matrix:
        # s* is held at this state's own value, so no derivative is taken across a jump.
        shares, hazards = self._classes(x, y)
        log_crowding = np.log(self.w2) + x
        crowding, z = np.exp(log_crowding), [np.exp(hazard) for hazard in hazards]
        by_x = -np.exp(np.log(self.w1) + log_crowding - crowding - shares[0]), share_hit_elasticity(crowding)

        def mean(log_weights: Pair, first: Values, second: Values) -> Values:
            total = np.logaddexp(*log_weights)
            parts = (np.exp(log_weights[0] - total) * first, np.exp(log_weights[1] - total) * second)
            return sum(np.where(np.isnan(part), 0.0, part) for part in parts)

        escaping, born = self._fates(shares, hazards)
        gains = share_hit_elasticity(z[0]), share_hit_elasticity(z[1])
        return (
            1 + mean(escaping, *by_x),
            -mean(escaping, z[0], z[1]),
            1 + mean(born, *by_x),
            mean(born, *gains),
        )

    def balance_curve(self, t: Values) -> Pair:
        """The parasitoid's nullcline on one piece, by Newton's method, which closes in from above."""
        x = t - np.log(self.a * self.S)
        inferior = self.inferior_share(np.exp(x))
        first, second = np.exp(t) * (1 - inferior), np.exp(t) * self.beta * inferior
        late = 1 - self.switch_at(np.exp(x)) / self.S
        viable = first + second * late > 1
        z = np.where(viable, first + second, 0.0)
        for _ in range(50):
            hit, late_hit = -np.expm1(-z), -np.expm1(-late * z)
            slope = first * (1 - hit) + second * late * (1 - late_hit) - 1
            step = np.where(viable, (first * hit + second * late_hit - z) / slope, 0.0)
            z = z - step
            if not (np.abs(step) > 1e-10 * z).any():
                break
        return x, np.log(z / (self.a * self.S))

    def piece_count(self) -> int:
        return int(np.max(self.S, initial=1)) + 1 if self.switch_time is None else 1

    def piece_at(self, x: Values) -> Values:
        return self.switch_at(np.exp(x)) if self.switch_time is None else super().piece_at(x)

    def on_piece(self, piece: Values) -> Self:
        return self.batch(switch_time=piece) if self.switch_time is None else self


def _single_switch(steps: int, beta: float, extra_risk: float, survival: float, gain: float) -> int:
    """The loop of ``switch_at`` in plain floats: for one orbit, NumPy's overhead would dwarf the work."""
    future, accepted = 0.0 * gain, 0
    for left in range(1, int(steps) + 1):
        if beta > extra_risk * future:
            accepted = left
        elif left > 1:
            break
        future = survival * future + gain
    return int(steps) - accepted
