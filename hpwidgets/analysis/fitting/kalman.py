"""An extended Kalman filter on the logarithms of the densities, for all replicates and a batch of models.

Every variance is in proportion to the noise's, so only the ratios between the kinds of noise affect the
predictions. The first complete row sets the state, as a flat prior would, and is not itself predicted.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...models import Model
from ...models.logmath import Matrix, Values
from .misfit import FAR_BELOW, Misfit, Tick, unreported

_DIFFERENCE = 1e-3
_NUDGE_X, _NUDGE_Y = _DIFFERENCE * np.eye(3)[1:, :, None, None]
# A squared slope below this says next to nothing about the parasitoids.
_FAINT = 1e-3
_VALUES_BETWEEN_TICKS = 50_000


class Variances(NamedTuple):
    """Of the error in counting hosts, of that in the second column, and of the process noise."""

    hosts: Values
    second: Values
    process: Values


class Filtered(NamedTuple):
    """Arrays ``[row, 2, member]`` on the scale of the logarithms, and NaN up to the start.

    ``forecast`` and its ``variance`` use only earlier rows. ``surprise`` is observed minus expected, given
    the row's hosts too for the second column: these are independent, with variances ``doubt``.
    ``start`` and ``start_variance`` are ``[2, replicate, member]``.
    """

    forecast: np.ndarray
    variance: np.ndarray
    surprise: np.ndarray
    doubt: np.ndarray
    start: np.ndarray
    start_variance: np.ndarray


class _Belief:
    """The state's mean (x, y) and covariance (xx, xy, yy), as arrays ``[replicate, member]``."""

    def __init__(self, *values: np.ndarray) -> None:
        self.x, self.y, self.xx, self.xy, self.yy = values

    def keep(self, alive: int) -> None:
        self.x, self.y, self.xx, self.xy, self.yy = (
            each[:alive] for each in (self.x, self.y, self.xx, self.xy, self.yy)
        )

    def advance(self, model: Model, process: Values, ceiling: float) -> Matrix:
        a, b, c, d = slopes = model.elasticities(self.x, self.y)
        self.x, self.y = (
            np.maximum(np.minimum(each, ceiling), -FAR_BELOW) for each in model.advance_logs(self.x, self.y)
        )
        first, second = a * self.xx + b * self.xy, a * self.xy + b * self.yy
        self.yy = c * (c * self.xx + 2 * d * self.xy) + d * d * self.yy + process
        self.xx, self.xy = a * first + b * second + process, c * first + d * second
        return slopes

    def variance_along(self, by_x: Values, by_y: Values) -> Values:
        return by_x * (by_x * self.xx + 2 * by_y * self.xy) + by_y * by_y * self.yy

    def learn(self, by_x: Values, by_y: Values, surprise: Values, error: Values) -> Matrix:
        """Take in one value with these slopes. Returns its variance, and the gains for x and y."""
        with_x, with_y = by_x * self.xx + by_y * self.xy, by_x * self.xy + by_y * self.yy
        doubt = np.maximum(by_x * with_x + by_y * with_y, 0.0) + error
        gain_x, gain_y = with_x / doubt, with_y / doubt
        self.x, self.y = self.x + gain_x * surprise, self.y + gain_y * surprise
        # This form has no difference of large variances, which a long gap would otherwise bring.
        kept, area = error / doubt, np.maximum(self.xx * self.yy - self.xy * self.xy, 0.0) / doubt
        self.xx, self.xy, self.yy = (
            kept * self.xx + area * (by_y * by_y),
            kept * self.xy - area * (by_x * by_y),
            kept * self.yy + area * (by_x * by_x),
        )
        return doubt, gain_x, gain_y, surprise


class _Hindsight:
    """What later rows say about the start: a fixed-point smoother."""

    def __init__(self, belief: _Belief) -> None:
        self.mean, self.variance = np.array([belief.x, belief.y]), np.array([belief.xx, belief.yy])
        # The covariances of the start with the present x, and with the present y.
        self._with_x, self._with_y = np.array([belief.xx, belief.xy]), np.array([belief.xy, belief.yy])

    def advance(self, slopes: Matrix, alive: int) -> None:
        (a, b, c, d), x, y = slopes, self._with_x[:, :alive], self._with_y[:, :alive]
        self._with_x, self._with_y = a * x + b * y, c * x + d * y

    def learn(self, by_x: Values, by_y: Values, learnt: Matrix) -> None:
        doubt, gain_x, gain_y, surprise = learnt
        shared = by_x * self._with_x + by_y * self._with_y
        self.mean[:, : len(doubt)] += shared * surprise / doubt
        self.variance[:, : len(doubt)] -= shared * shared / doubt
        self._with_x, self._with_y = self._with_x - shared * gain_x, self._with_y - shared * gain_y


def run_filter(
    misfit: Misfit,
    model: Model,
    noise: Variances,
    size: int = 1,
    ages: int = 0,
    tick: Tick = unreported,
    *,
    whole: bool = False,
) -> Filtered:
    """Filter the first ``ages`` (all by default). Without ``whole``, find only the likelihood's terms."""
    counts, scale = misfit.counts, misfit.scale
    forecast, variance, surprise, doubt = np.full((4, counts.until(ages), 2, size), np.nan)
    belief = _first_belief(misfit, model, noise, size)
    hindsight = _Hindsight(belief)
    observed, seen = scale.observed[..., None], counts.seen[..., None]
    gaps, work = not counts.seen.all(), 0
    for rows, alive in counts.later(ages):
        if (work := work + alive * size + 500) > _VALUES_BETWEEN_TICKS:
            work = 0
            tick(0)
        if alive < len(belief.x):
            belief.keep(alive)
        slopes = belief.advance(model, noise.process, misfit.ceiling)
        x, y = belief.x, belief.y
        hosts, by_hosts = _counted(x, scale.offset[0])
        if counts.shares:
            second = _with_slopes(scale.log_odds(model.log_escape(x + _NUDGE_X, y + _NUDGE_Y)))
        else:
            parasitoids, by_parasitoids = _counted(y, scale.offset[1])
            second = parasitoids, 0.0, by_parasitoids
        columns = (hosts, by_hosts, 0.0), second
        if whole:
            hindsight.advance(slopes, alive)
            for column, (expected, by_x, by_y) in enumerate(columns):
                forecast[rows, column] = expected
                variance[rows, column] = belief.variance_along(by_x, by_y) + noise[column]
        for column, (expected, by_x, by_y) in enumerate(columns):
            gap = observed[rows, column] - expected
            if column:
                gap -= by_x * (belief.x - x) + by_y * (belief.y - y)
            if gaps and not (known := seen[rows, column]).all():
                gap, by_x, by_y = np.where(known, gap, 0.0), by_x * known, by_y * known
            learnt = belief.learn(by_x, by_y, gap, noise[column])
            surprise[rows, column], doubt[rows, column] = gap, learnt[0]
            if whole:
                hindsight.learn(by_x, by_y, learnt)
    return Filtered(forecast, variance, surprise, doubt, hindsight.mean, hindsight.variance)


def _counted(log: Values, offset: float) -> tuple[Values, Values]:
    """ln(density + offset), and its slope."""
    if not offset:
        return log, 1.0
    shifted = np.logaddexp(log, np.log(offset))
    return shifted, np.exp(log - shifted)


def _with_slopes(nudged: np.ndarray) -> tuple[Values, Values, Values]:
    return nudged[0], (nudged[1] - nudged[0]) / _DIFFERENCE, (nudged[2] - nudged[0]) / _DIFFERENCE


def _first_belief(misfit: Misfit, model: Model, noise: Variances, size: int) -> _Belief:
    counts, scale = misfit.counts, misfit.scale
    zero = np.zeros((len(counts.starts), size))
    first = np.maximum(counts.starts, scale.offset / 2).T[..., None] + zero
    # A zero says only that there were few, however exact the counting is.
    xx, yy = (
        (noise[column] + noise.process * (counts.starts[:, column, None] == 0))
        * (1 + scale.offset[column] / first[column]) ** 2
        for column in (0, 1)
    )
    x = np.log(first[0])
    if not counts.shares:
        return _Belief(x, np.log(first[1]), xx, zero, yy)

    share = np.minimum(first[1], 1 - scale.headroom / 2)
    y = _parasitoids_for(model, x, share)
    _, by_x, by_y = _with_slopes(scale.log_odds(model.log_escape(x + _NUDGE_X, y + _NUDGE_Y)))
    error = noise.second + noise.process * np.isin(counts.starts[:, 1:], (0, 1))
    steepness = by_y * by_y + _FAINT
    return _Belief(x, y, xx, -by_x * by_y * xx / steepness, (error + by_x * by_x * xx) / steepness)


def _parasitoids_for(model: Model, x: np.ndarray, share: np.ndarray) -> np.ndarray:
    """ln of the parasitoids that would attack this share, by Newton's method on ln(-ln f)."""
    target = np.log(-np.log1p(-share))
    y = x + np.log(share * model.values.get("c", 1.0))
    for _ in range(20):
        hazard = np.log(np.maximum(-model.log_escape(np.array([x, x]), y + _NUDGE_Y[::2]), 1e-300))
        slope = (hazard[1] - hazard[0]) / _DIFFERENCE
        # Where the model cannot reach the share, the steps die away with the slope.
        step = np.clip((target - hazard[0]) * slope / (slope * slope + _FAINT), -3.0, 3.0)
        y = y + step
        if not (np.abs(step) > 1e-11).any():
            break
    return y
