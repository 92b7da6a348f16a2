"""Intervals for a state-space fit, which reach further than the curvature at its best point suggests."""

from __future__ import annotations

import math

import numpy as np

from .search import Minimum
from .statespace import Likelihood
from .uncertainty import Directions, Uncertainty

# The information in knowing only that a kind of noise is within about e³ of its estimate.
_NOISE_PRIOR = 1 / 9
# Multiples of the usual half-width, at which the likelihood is looked at.
_REACHES = np.geomspace(1, 1000, 10)


def intervals(likelihood: Likelihood, minima: list[Minimum], count: int) -> Uncertainty:
    """From the best point, first in ``minima``, and the best with other mixes of noise or in other valleys.

    A short series often fits best with no process noise, yet nearly as well with enough to leave the
    parameters far less certain. So each plausible point adds its own intervals, shortened by how much
    worse it fits: a profile likelihood.
    """
    best, size, width = minima[0], likelihood.size, likelihood.width
    minima = [found for found in minima if np.isfinite(found.cost)]
    curvatures = likelihood.local(np.array([found.vector for found in minima])).curvature
    views = [_directions(curvature / 2 * np.outer(width, width), size) for curvature in curvatures]
    # Maximum likelihood underrates the noise, by the share of it that the parameters have absorbed.
    inflation = math.sqrt(count / (count - views[0].rank))
    uncertainty = Uncertainty(
        likelihood.unknowns, best.vector[:size], views[0], inflation, count - likelihood.fitted
    )
    far = uncertainty.quantile * inflation

    # For the same reason the mixes are judged by the restricted likelihood too, which allows for that.
    costs = np.array([found.cost for found in minima])
    sharpness = [2 * np.log(np.maximum(view.strengths, 1.0)).sum() for view in views]
    rises = np.minimum(costs - best.cost, costs + sharpness - np.min(costs + sharpness))
    for found, view, rise in zip(minima[1:], views[1:], rises[1:], strict=True):
        if rise < far**2:
            half = math.sqrt(far**2 - max(rise, 0.0)) * view.errors() * width[:size]
            uncertainty.include(found.vector[:size] + np.outer([-1, 1], half))
    uncertainty.include(_ends_along_lines(likelihood, best, views[0].root, far))
    return uncertainty


def _directions(information: np.ndarray, size: int) -> Directions:
    """Of the first ``size`` unknowns, given that the noise is unknown too."""
    of_noise = information[size:, size:] + _NOISE_PRIOR * np.eye(len(information) - size)
    shared = information[size:, :size]
    return Directions(information[:size, :size] - shared.T @ np.linalg.lstsq(of_noise, shared)[0])


def _ends_along_lines(likelihood: Likelihood, best: Minimum, root: np.ndarray, far: float) -> np.ndarray:
    """How far each unknown can go, with the others following in a line, before the cost rises by ``far``²."""
    size, covariance = likelihood.size, root @ root.T
    moves = np.nan_to_num(far * covariance / np.sqrt(np.diag(covariance))[:, None]) * likelihood.width[:size]
    moves = np.pad(np.vstack([-moves, moves]), ((0, 0), (0, len(best.vector) - size)))
    points = (best.vector + moves[:, None] * _REACHES[:, None]).reshape(-1, len(best.vector))
    costs = likelihood.costs(np.clip(points, *likelihood.bounds))
    # Where the likelihood has the shape that a standard error supposes, this root is a straight line.
    roots = np.sqrt(np.clip(costs - best.cost, 0, 1e6)).reshape(len(moves), -1)
    reaches = np.array([np.interp(far, np.maximum.accumulate(each), _REACHES) for each in roots])
    return np.array(
        [np.diag(half) for half in np.split((best.vector + moves * reaches[:, None])[:, :size], 2)]
    )
