"""Maximum likelihood with counting error and process noise together."""

from __future__ import annotations

from functools import partial

import numpy as np

from .fittedparameters import Unknowns
from .kalman import Filtered, Variances, run_filter
from .misfit import Misfit, Tick
from .scoring import Local, descend_together
from .search import SCREENED, Minimum, lowest

# How far one kind of noise may fall below another, as ln of the ratio of their standard deviations.
_LOPSIDED = 5.0
_STEP = 1e-5
_LEAST_VARIANCE = 1e-18
_SCREENED_AGES, _EXPLORED_AGES = 20, 150
_FIRST_RATIOS = 0.0, -1.5, 1.5


class Likelihood:
    """A vector holds the unknowns, and then ln(counting error / process noise) for hosts and for any shares.

    The size that the kinds of noise have in common has a closed form, so it is not searched for.
    """

    def __init__(self, misfit: Misfit, unknowns: Unknowns, tick: Tick) -> None:
        self.misfit, self.unknowns, self._tick = misfit, unknowns, tick
        self.ratios = 1 + misfit.counts.shares
        edge = np.full(self.ratios, _LOPSIDED)
        self.bounds = np.append(unknowns.lower, -edge), np.append(unknowns.upper, edge)
        self.width = np.append(unknowns.width, np.ones(self.ratios))

    def variances(self, vectors: np.ndarray) -> Variances:
        """The shares of the noise, which add up to 1."""
        counting = np.exp(2 * vectors[..., -self.ratios :]).T
        total = 1 + counting.mean(axis=0)
        return Variances(counting[0] / total, counting[-1] / total, 1 / total)

    def filtered(self, vectors: np.ndarray, ages: int = 0, *, whole: bool = False) -> Filtered:
        self._tick(0)
        model, _ = self.unknowns.batch(vectors[:, : -self.ratios])
        noise = self.variances(vectors)
        return run_filter(self.misfit, model, noise, len(vectors), ages, self._tick, whole=whole)

    def terms(self, vectors: np.ndarray, ages: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """The surprises and their variances, as ``[value, member]``."""
        found = self.filtered(vectors, ages)
        used = self.misfit.used[: len(found.surprise)]
        return found.surprise[used], found.doubt[used]

    def costs(self, vectors: np.ndarray, ages: int = 0) -> np.ndarray:
        return _cost(*self.terms(vectors, ages))

    def probes(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each point with its neighbours above and below, and the distances between those."""
        steps = _STEP * np.diag(
            np.append(self.unknowns.sizes(points[0, : -self.ratios]), [1.0] * self.ratios)
        )
        centre = points[:, None]
        above, below = np.minimum(centre + steps, self.bounds[1]), np.maximum(centre - steps, self.bounds[0])
        return np.concatenate([centre, above, below], axis=1), np.einsum("pii->pi", above - below)

    def local(self, points: np.ndarray, ages: int = 0) -> Local:
        count, size = points.shape
        probes, distances = self.probes(points)
        surprise, doubt = (
            each.reshape(-1, count, 2 * size + 1).transpose(1, 2, 0)
            for each in self.terms(probes.reshape(-1, size), ages)
        )
        by_surprise, by_doubt = (
            (each[:, 1 : size + 1] - each[:, size + 1 :]) / distances[..., None]
            for each in (surprise, np.log(doubt))
        )
        surprise, doubt = surprise[:, :1], doubt[:, :1]
        cost = _cost(surprise[:, 0].T, doubt[:, 0].T)
        spread = np.sqrt(doubt * (np.mean(surprise**2 / doubt, axis=2, keepdims=True) + _LEAST_VARIANCE))
        standard, by_surprise = surprise / spread, by_surprise / spread
        gradient = (2 * standard * by_surprise + (1 - standard**2) * by_doubt).sum(axis=2)
        by_doubt -= by_doubt.mean(axis=2, keepdims=True)
        curvature = 2 * by_surprise @ by_surprise.mT + by_doubt @ by_doubt.mT
        sound = np.isfinite(cost + gradient.sum(axis=1)) & (np.abs(curvature).sum(axis=(1, 2)) < 1e100)
        cost[~sound], gradient[~sound], curvature[~sound] = np.inf, 0.0, 0.0
        return Local(cost, gradient, curvature)

    def descend(
        self, points: np.ndarray, tolerance: float, steps: int, ages: int = 0, worth: float = 1.0
    ) -> list[Minimum]:
        """The minima, best first. ``worth`` is what the work counts for in the progress."""
        minima = descend_together(
            partial(self.local, ages=ages),
            points,
            self.bounds,
            self.width,
            tolerance=tolerance,
            steps=steps,
            tick=lambda amount: self._tick(worth * amount),
        )
        return sorted(minima, key=lambda found: found.cost)


def _cost(surprise: np.ndarray, doubt: np.ndarray) -> np.ndarray:
    """-2 ln L on the scale of the logarithms, at the best common size of the noise."""
    size = np.sum(surprise**2 / doubt, axis=0) / max(len(doubt), 1) + _LEAST_VARIANCE
    cost = len(doubt) * (np.log(2 * np.pi * size) + 1) + np.log(doubt).sum(axis=0)
    return np.where(np.isnan(cost), np.inf, cost)


def search_likelihood(likelihood: Likelihood, restarts: int, seed: int) -> tuple[Minimum, int, int]:
    """The best fit, how many starting points reached it, and how many were tried. It ticks 2 in all."""
    unknowns, misfit, ratios = likelihood.unknowns, likelihood.misfit, likelihood.ratios

    def ages_with(values: int) -> int:
        """Enough ages to hold that many values, even where the first are mostly gaps."""
        ages = misfit.counts.age[misfit.used.nonzero()[0]]
        return int(ages[min(values, len(ages)) - 1]) + 1

    starts = [np.append(unknowns.given, [ratio] * ratios) for ratio in _FIRST_RATIOS]
    if restarts:
        pool = np.pad(unknowns.sample(SCREENED, np.random.default_rng(seed)), ((0, 0), (0, ratios)))
        ages = max(ages_with(2 * _SCREENED_AGES), min(_SCREENED_AGES, ages_with(800)))
        leads = lowest(partial(likelihood.costs, ages=ages), pool, restarts, misfit.counts.until(ages))
        leads[:, -ratios:] = np.resize(_FIRST_RATIOS, len(leads))[:, None]
        starts += list(leads)
    ages = max(_EXPLORED_AGES, ages_with(2 * _EXPLORED_AGES))
    partly = ages < misfit.counts.span
    minima = likelihood.descend(np.array(starts), 1e-2, 25, ages, 0.4 if partly else 1.4)
    if not np.isfinite(minima[0].cost):
        raise ValueError(
            f"{unknowns.model.title} gives no usable predictions of these data at any of the values tried. "
            "Start from values at which its densities stay positive and finite."
        )

    # Either kind of noise can pass for the other, so the best fit is tried again with each in the lead.
    best = minima[0].vector
    finalists = [best, *(np.append(best[:-ratios], [ratio] * ratios) for ratio in (-2.0, 3.0))]
    finalists += [found.vector for found in minima[1:4] if not found.converged and np.isfinite(found.cost)]
    winner = likelihood.descend(np.array(finalists), 1e-3, 30, 0, 1.2 if partly else 0.4)[0]
    winner = likelihood.descend(winner.vector[None], 1e-5, 200, 0, 0.4 if partly else 0.2)[0]
    return winner, sum(found.cost < minima[0].cost + 0.5 for found in minima), len(minima)
