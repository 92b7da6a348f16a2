"""Families of models, each with a plain step and a root scan that shares nothing with the package.

Every family's equilibria are reduced by hand to one equation in one unknown, which is scanned densely.
"""

from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
from numpy import exp, expm1, log, sqrt
from scipy.optimize import brentq

import hpwidgets as hp


class Family(NamedTuple):
    text: str
    step: object  # (h, p, parameters) → (h', p')
    curve: object  # (t, parameters) → (h, p) along the nullcline of the species `steady`
    steady: int
    ranges: dict


def hit(u):
    return -expm1(-u)


FAMILIES = {
    "crowding first": Family(
        "G = H*exp(r*(1 - H))\nH' = G*exp(-a*P)\nP' = G*(1 - exp(-a*P))",
        lambda h, p, v: (h * exp(v.r * (1 - h) - v.a * p), h * exp(v.r * (1 - h)) * hit(v.a * p)),
        lambda t, v: (1 / (1 + t), v.r * t / (1 + t) / v.a),
        0,
        {"r": (0.3, 5), "a": (0.3, 6)},
    ),
    "Allee": Family(
        "H' = H*exp(r*(1 - H)*(H - m) - a*P)\nP' = H*(1 - exp(-a*P))",
        lambda h, p, v: (h * exp(v.r * (1 - h) * (h - v.m) - v.a * p), h * hit(v.a * p)),
        lambda t, v: (t / hit(v.a * t), t),
        1,
        {"r": (0.3, 12), "m": (0.05, 0.95), "a": (0.8, 6)},
    ),
    "negative predator": Family(
        "H' = H*exp(r*(1 - H) - a*P)\nP' = P*(1 + s*(1 - P/H))",
        lambda h, p, v: (h * exp(v.r * (1 - h) - v.a * p), p * (1 + v.s * (1 - p / h))),
        lambda t, v: (t, t),
        1,
        {"r": (0.1, 4), "a": (0.01, 10), "s": (0.01, 50)},
    ),
    "logistic first": Family(
        "G = r*H*(1 - H)\nH' = G*exp(-a*P)\nP' = G*(1 - exp(-a*P))",
        lambda h, p, v: (v.r * h * (1 - h) * exp(-v.a * p), v.r * h * (1 - h) * hit(v.a * p)),
        lambda t, v: (1 - exp(v.a * t) / v.r, t),
        0,
        {"r": (0.8, 30), "a": (0.2, 20)},
    ),
    "outbreaks": Family(
        "u = P*H/(1 + H**2)\nH' = H*exp(r*(1 - H/K) - u)\nP' = P*exp(1 - P/(1 + e1*H))",
        lambda h, p, v: (h * exp(v.r * (1 - h / v.K) - p * h / (1 + h * h)), p * exp(1 - p / (1 + v.e1 * h))),
        lambda t, v: (t, 1 + v.e1 * t),
        1,
        {"r": (0.3, 0.7), "K": (4, 300), "e1": (0.001, 0.1)},
    ),
    "kinks": Family(
        "H' = min(r*H*exp(-a*P), K)\nP' = max(0, c*(H*(1 - exp(-a*P)) - b*P))",
        lambda h, p, v: (
            np.minimum(v.r * h * exp(-v.a * p), v.K),
            np.maximum(0, v.c * (h * hit(v.a * p) - v.b * p)),
        ),
        lambda t, v: (t * (1 / v.c + v.b) / hit(v.a * t), t),
        1,
        {"r": (0.8, 8), "a": (0.5, 5), "K": (0.5, 4), "c": (0.5, 3), "b": (0.01, 1)},
    ),
    "ratios": Family(
        "u = a*P/(H + w*P)\nH' = H*exp(r*(1 - H) - u)\nP' = c*H*(1 - exp(-u))",
        lambda h, p, v: (
            h * exp(v.r * (1 - h) - v.a * p / (h + v.w * p)),
            v.c * h * hit(v.a * p / (h + v.w * p)),
        ),
        lambda t, v: (h := 1 - v.a * t / (1 + v.w * t) / v.r, t * h),
        0,
        {"r": (0.3, 3), "a": (0.3, 4), "w": (0.1, 3), "c": (0.5, 3)},
    ),
    "undefined": Family(
        "H' = r*H*sqrt(1 - H - b*P)*exp(-a*P)\nP' = c*H*sqrt(1 - H - b*P)*(1 - exp(-a*P))",
        lambda h, p, v: (
            v.r * h * sqrt(1 - h - v.b * p) * exp(-v.a * p),
            v.c * h * sqrt(1 - h - v.b * p) * hit(v.a * p),
        ),
        lambda t, v: (1 - v.b * t - (exp(v.a * t) / v.r) ** 2, t),
        0,
        {"r": (1, 10), "a": (0.5, 10), "b": (0.05, 2), "c": (1, 10)},
    ),
}


def draw(family, rng):
    return {name: float(exp(rng.uniform(*log(limits)))) for name, limits in family.ranges.items()}


@np.errstate(all="ignore")
def scan(family, values):
    """The coexistence points, as rows of (H, P) in order of H."""
    v, other = SimpleNamespace(**values), 1 - family.steady

    def surplus(s):
        state = family.curve(exp(s), v)
        return np.where(np.minimum(*state) > 0, family.step(*state, v)[other] / state[other] - 1, np.nan)

    grid = np.linspace(-14, 10, 40_001)
    heights = surplus(grid)
    crossings = np.flatnonzero(heights[:-1] * heights[1:] < 0)
    roots = [brentq(surplus, grid[at], grid[at + 1], xtol=1e-14) for at in crossings]
    return np.reshape(sorted(family.curve(exp(root), v) for root in roots), (-1, 2))


def subclass(family, units=(1.0, 1.0)):
    """The family as a `Model` with only `advance_logs`, in other units, with a start that gives no hint."""

    def advance_logs(self, x, y):
        h, p = family.step(exp(x) / units[0], exp(y) / units[1], self)
        return log(h * units[0]), log(p * units[1])

    declared = {name: hp.Parameter(limits[0], slider=limits) for name, limits in family.ranges.items()}
    return type("Plain", (hp.Model,), {**declared, "advance_logs": advance_logs})


def coexistence(model):
    points = [point for point in hp.equilibria(model) if point.kind == "coexistence"]
    return np.reshape([(point.hosts, point.parasitoids) for point in points], (-1, 2))
