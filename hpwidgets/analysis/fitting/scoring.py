"""Damped Fisher scoring from many starting points at once, so that they share each pass through the data."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .misfit import Tick
from .search import Minimum

_LONGEST_STEP = 2.0


class Local(NamedTuple):
    """For each of several points: -2 ln L, its gradient, and its expected second derivatives."""

    cost: np.ndarray
    gradient: np.ndarray
    curvature: np.ndarray


def descend_together(
    local: Callable[[np.ndarray], Local],
    points: np.ndarray,
    bounds: tuple[np.ndarray, np.ndarray],
    width: np.ndarray,
    *,
    tolerance: float,
    steps: int,
    tick: Tick,
) -> list[Minimum]:
    """A minimum for each row of ``points``. ``width`` is a sizeable step in each coordinate.

    The bounds may have a row for each point. ``tick`` gets amounts that add up to 1.
    """
    lower, upper = (np.broadcast_to(bound, points.shape) for bound in bounds)
    points = np.clip(points, lower, upper)
    cost, gradient, curvature = local(points)
    damping, converged = np.ones(len(points)), np.zeros(len(points), dtype=bool)
    going, left = np.isfinite(cost), 1.0
    for _ in range(steps):
        held = ((points <= lower) & (gradient > 0)) | ((points >= upper) & (gradient < 0)) | (lower == upper)
        free = np.where(held, 0.0, width)
        slope, bend = gradient * free, curvature * free[:, :, None] * free[:, None, :]
        strengths, directions = np.linalg.eigh(bend)
        strengths, along = np.maximum(strengths, 0.0), np.einsum("pij,pi->pj", directions, slope)
        to_gain = (along**2 / (strengths + 0.01)).sum(axis=1) / 2
        # At a kink no step gains what the slope promises, and the damping grows without end.
        stuck = damping > 1e6 * (1 + strengths[:, -1])
        converged |= going & ((to_gain < tolerance) | stuck)
        going &= ~converged
        if not going.any():
            break
        step = -np.einsum("pij,pj->pi", directions, along / (strengths + damping[:, None]))
        step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1.0)
        trials = np.clip(points + step * free, lower, upper)
        step = (trials - points) / width
        promised = -np.einsum("pi,pi->p", step, slope + np.einsum("pij,pj->pi", bend, step) / 2)

        tried = np.flatnonzero(going)
        found = local(trials[tried])
        gained = cost[tried] - found.cost
        better = gained > 0
        taken = tried[better]
        points[taken], cost[taken] = trials[taken], found.cost[better]
        gradient[taken], curvature[taken] = found.gradient[better], found.curvature[better]
        # Damping far below the curvature along the step would change nothing, so it rises to that at once.
        felt = (np.einsum("pi,pij,pj->p", step, bend, step) / (np.square(step).sum(axis=1) + 1e-300))[tried]
        quality = np.where(better, gained / np.abs(promised[tried]), 0.0)
        raised = np.maximum(4 * damping[tried], felt / 2)
        eased = np.where(quality > 0.6, np.maximum(damping[tried] / 5, 1e-4), damping[tried])
        damping[tried] = np.where(quality < 0.25, raised, eased)
        tick(left / 10)
        left *= 0.9
    tick(left)
    return [Minimum(*each) for each in zip(cost.tolist(), points, converged.tolist(), strict=True)]
