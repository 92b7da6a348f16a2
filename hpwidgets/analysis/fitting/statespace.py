"""Maximum likelihood with counting error and process noise together."""

from __future__ import annotations

from functools import partial
from itertools import cycle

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
_OTHER_RATIOS = -3.0, -1.2, -0.5, 0.0, 0.5, 1.0, 1.6, 2.4, 3.5
# Beyond this many values the mix of noise is known well enough for the best one to do.
_MOST_PROFILED = 2000
# With zeros: the range of a standard deviation, and first guesses at the sampling error and the rest.
_DEVIATIONS = np.log([1e-3, 20.0])
_FIRST_SAMPLING, _FIRST_NOISE = np.log([0.7, 0.4])


class Likelihood:
    """A vector holds the unknowns, and then ln(counting error / process noise) for hosts and for any shares.

    The size that the kinds of noise have in common has a closed form, unless there are zeros. Then the
    vector has the logarithms of the counting errors themselves, the sampling error and the process noise.
    """

    def __init__(self, misfit: Misfit, unknowns: Unknowns, tick: Tick) -> None:
        self.misfit, self.unknowns, self._tick = misfit, unknowns, tick
        self.size, self.sized = len(unknowns.names), misfit.scale.has_zeros
        self._counting = slice(self.size, self.size + 1 + misfit.counts.shares)
        extra = 1 + misfit.counts.shares + 2 * self.sized
        least, most = _DEVIATIONS if self.sized else (-_LOPSIDED, _LOPSIDED)
        self.bounds = np.append(unknowns.lower, [least] * extra), np.append(unknowns.upper, [most] * extra)
        self.width = np.append(unknowns.width, np.ones(extra))
        self.fitted = len(self.width) + (not self.sized)

    def with_ratio(self, vector: np.ndarray, ratio: float) -> np.ndarray:
        """A whole vector with this mix of noise, from another or from the unknowns alone."""
        whole = np.full(len(self.width), _FIRST_SAMPLING)
        whole[: len(vector)] = vector
        whole[self._counting] = ratio
        if self.sized:
            whole[-1] = _FIRST_NOISE - np.logaddexp(0, 2 * ratio) / 2
            whole[self._counting] += whole[-1]
        return whole

    def variances(self, vectors: np.ndarray) -> Variances:
        """Without zeros, these are only in proportion to the variances."""
        counting = np.exp(2 * vectors[..., self._counting]).T
        if self.sized:
            sampling, process = np.exp(2 * vectors[..., -2:]).T
            return Variances(counting[0], counting[-1], process, sampling)
        process = 1 / (1 + counting.mean(axis=0))
        return Variances(counting[0] * process, counting[-1] * process, process)

    def common_size(self, surprise: np.ndarray, doubt: np.ndarray) -> np.ndarray:
        """What the variances are best multiplied by. The values run along the first axis."""
        if self.sized:
            return np.ones(doubt.shape[1:])
        return np.mean(surprise**2 / doubt, axis=0) + _LEAST_VARIANCE

    def _cost(self, surprise: np.ndarray, doubt: np.ndarray) -> np.ndarray:
        """-2 ln L on the scale of the logarithms."""
        doubt = doubt * self.common_size(surprise, doubt)
        densities = np.sum(self.misfit.scale.side[self.misfit.used][: len(doubt)] == 0)
        cost = (surprise**2 / doubt + np.log(doubt)).sum(axis=0) + densities * np.log(2 * np.pi)
        return np.where(np.isnan(cost), np.inf, cost)

    def filtered(self, vectors: np.ndarray, ages: int = 0, *, whole: bool = False) -> Filtered:
        self._tick(0)
        model, _ = self.unknowns.batch(vectors[:, : self.size])
        noise = self.variances(vectors)
        return run_filter(self.misfit, model, noise, len(vectors), ages, self._tick, whole=whole)

    def terms(self, vectors: np.ndarray, ages: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """The surprises and their variances, as ``[value, member]``."""
        found = self.filtered(vectors, ages)
        used = self.misfit.used[: len(found.surprise)]
        return found.surprise[used], found.doubt[used]

    def costs(self, vectors: np.ndarray, ages: int = 0) -> np.ndarray:
        return self._cost(*self.terms(vectors, ages))

    def probes(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each point with its neighbours above and below, and the distances between those."""
        steps = _STEP * np.diag(
            np.append(self.unknowns.sizes(points[0, : self.size]), self.width[self.size :])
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
        cost = self._cost(surprise[:, 0].T, doubt[:, 0].T)
        spread = np.sqrt(doubt * self.common_size(surprise.T, doubt.T).T[..., None])
        standard, by_surprise = surprise / spread, by_surprise / spread
        gradient = (2 * standard * by_surprise + (1 - standard**2) * by_doubt).sum(axis=2)
        if not self.sized:
            by_doubt -= by_doubt.mean(axis=2, keepdims=True)
        curvature = 2 * by_surprise @ by_surprise.mT + by_doubt @ by_doubt.mT
        sound = np.isfinite(cost + gradient.sum(axis=1)) & (np.abs(curvature).sum(axis=(1, 2)) < 1e100)
        cost[~sound], gradient[~sound], curvature[~sound] = np.inf, 0.0, 0.0
        return Local(cost, gradient, curvature)

    def descend(
        self,
        points: np.ndarray,
        tolerance: float,
        steps: int,
        worth: float,
        *,
        ages: int = 0,
        keep_mix: bool = False,
    ) -> list[Minimum]:
        """The minima, best first. ``worth`` is what the work counts for in the progress."""
        kept = keep_mix & (np.arange(len(self.width)) == (len(self.width) - 1 if self.sized else self.size))
        lower, upper = (np.where(kept, points, bound) for bound in self.bounds)
        minima = descend_together(
            partial(self.local, ages=ages),
            points,
            (lower, upper),
            self.width,
            tolerance=tolerance,
            steps=steps,
            tick=lambda amount: self._tick(worth * amount),
        )
        return sorted(minima, key=lambda found: found.cost)


def search_likelihood(
    likelihood: Likelihood, restarts: int, seed: int
) -> tuple[list[Minimum], tuple[int, int]]:
    """The best fit and then its rivals; and how many starting points reached it, of how many. It ticks 1."""
    unknowns, misfit = likelihood.unknowns, likelihood.misfit
    value_ages = misfit.counts.age[misfit.used.nonzero()[0]]

    def ages_with(values: int) -> int:
        """Enough ages to hold that many values, even where the first are mostly gaps."""
        return int(value_ages[:values][-1]) + 1

    starts = [likelihood.with_ratio(unknowns.given, ratio) for ratio in _FIRST_RATIOS]
    if restarts:
        pool = np.tile(starts[0], (SCREENED, 1))
        pool[:, : likelihood.size] = unknowns.sample(SCREENED, np.random.default_rng(seed))
        ages = max(ages_with(2 * _SCREENED_AGES), min(_SCREENED_AGES, ages_with(800)))
        leads = lowest(partial(likelihood.costs, ages=ages), pool, restarts, misfit.counts.until(ages))
        starts += map(likelihood.with_ratio, leads, cycle(_FIRST_RATIOS))
    ages = max(_EXPLORED_AGES, ages_with(2 * _EXPLORED_AGES))
    explored = 0.5 * misfit.counts.until(ages) / misfit.counts.until(0)
    left = (1 - explored) / 4
    minima = likelihood.descend(np.array(starts), 1e-2, 25, explored, ages=ages)
    reached = sum(found.cost < minima[0].cost + 0.5 for found in minima), len(minima)

    # Either kind of noise can pass for the other, so the best fit is tried again with each in the lead.
    finalists = [minima[0].vector, *(likelihood.with_ratio(minima[0].vector, ratio) for ratio in (-2.0, 3.0))]
    finalists += [
        found.vector for found in minima[1:4] if not found.converged or 0.1 < found.cost - minima[0].cost < 5
    ]
    minima = likelihood.descend(np.array(finalists), 1e-3, 30, 2 * left)
    if not np.isfinite(minima[0].cost):
        raise ValueError(
            f"{unknowns.model.title} gives no usable predictions of these data at any of the values tried. "
            "Start from values at which its densities stay positive and finite."
        )
    if len(value_ages) <= _MOST_PROFILED:
        mixes = np.array([likelihood.with_ratio(minima[0].vector, ratio) for ratio in _OTHER_RATIOS])
        minima += likelihood.descend(mixes, 2e-2, 12, left, keep_mix=True)
    best, *rivals = sorted(minima, key=lambda found: found.cost)
    return likelihood.descend(best.vector[None], 1e-5, 200, left) + rivals, reached
