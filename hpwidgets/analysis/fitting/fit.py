"""Fitting a model to counts, with honest errors."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...models import Model
from ...models.logmath import quietly
from ..inputs import check_count, check_model
from ..progress import Progress, ProgressOption
from ..results import Result, frame
from .fittedparameters import START, Unknowns
from .misfit import Loss, Method, Misfit
from .search import Minimum, Objective, search
from .series import Series

if TYPE_CHECKING:
    import pandas as pd

# A direction that moves the residuals this much less than the strongest one is lost in rounding.
_FLAT = 1e-7


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Result):
    """The outcome of :func:`fit`. Its dicts have an entry for each parameter that was varied.

    Attributes
    ----------
    model, start
        The fitted model, and the densities that its trajectory starts from.
    intervals
        95% confidence intervals.
    unidentifiable
        The parameters that the data cannot pin down. If the data say nothing at all, the error is inf.
    predicted, residuals
        Indexed [row, species], with NaN where there is none. Residuals are observed minus predicted, on
        the scale of the loss.
    aic
        Akaike's criterion: lower is better. Compare only fits to the same ``count`` of the same values.
    message
        Whether the fit converged, and whatever else deserves a warning, in words.
    """

    model: Model
    start: tuple[float, float]
    method: Method
    loss: Loss
    estimates: dict[str, float]
    standard_errors: dict[str, float]
    intervals: dict[str, tuple[float, float]]
    unidentifiable: tuple[str, ...]
    predicted: np.ndarray
    residuals: np.ndarray
    sum_of_squares: float
    count: int
    aic: float
    converged: bool
    message: str

    def to_frame(self) -> pd.DataFrame:
        return frame(
            {
                "parameter": name,
                "estimate": value,
                "standard_error": self.standard_errors[name],
                "low": self.intervals[name][0],
                "high": self.intervals[name][1],
                "identifiable": name not in self.unidentifiable,
            }
            for name, value in self.estimates.items()
        )

    def __repr__(self) -> str:
        values = ", ".join(
            f"{name} = {self.estimates[name]:.6g} ± {error:.2g}"
            for name, error in self.standard_errors.items()
        )
        return f"{self.model.title} fit: {values}; AIC {self.aic:.2f}. {self.message}"


@quietly
def fit(
    model: Model,
    series: Series,
    vary: Iterable[str] | None = None,
    tie: Mapping[str, str] | None = None,
    loss: Loss = "squares",
    *,
    method: Method = "trajectory",
    restarts: int = 8,
    seed: int = 0,
    progress: ProgressOption = None,
) -> Fit:
    """Fit ``model`` to ``series`` by least squares.

    Parameters
    ----------
    vary
        The parameters to estimate; by default all that vary smoothly and are not tied. The others keep the
        model's values. Add "h0" and "p0" to estimate a trajectory's start, which is otherwise taken as exact.
    tie
        Parameters that follow others, such as ``{"c": "r"}``.
    loss
        "squares" measures errors as differences, and "log" as ratios.
    method
        "trajectory" runs the model from the first row. "one-step" predicts each row from the one before.
    restarts, seed
        How many further starting points to try beside the model's own values, and the seed that picks them.
    """
    misfit = Misfit(series, method, loss)
    unknowns = Unknowns(check_model(model), misfit.start, vary, tie)
    restarts, seed = check_count("restarts", restarts, limit=1000), check_count("seed", seed, limit=2**32)
    if method == "one-step" and START.keys() & unknowns.names:
        raise ValueError("A fit one step ahead has no start, so it cannot vary h0 or p0.")
    with Progress(progress, restarts + 2, "Fit") as report:
        objective = Objective(misfit, unknowns, report.tick)
        if (count := int(objective.used.sum())) <= len(unknowns.names):
            raise ValueError(
                f"There are {count} values to predict, too few to fit {len(unknowns.names)} parameters. "
                "Vary fewer, or give more generations."
            )
        return _summarised(objective, search(objective, series, restarts, seed, report.tick))


def _summarised(objective: Objective, minima: list[Minimum]) -> Fit:
    from scipy.special import stdtrit

    misfit, unknowns, best = objective.misfit, objective.unknowns, minima[0]
    names = np.array(unknowns.names)
    model, start = unknowns.single(best.vector)
    logs = misfit.log_predictions(model, start)
    residuals, slopes = objective.linearised(best.vector)
    count, total = len(residuals), float(residuals @ residuals)

    width = np.where(unknowns.log, 1.0, np.ptp(unknowns.usual, axis=0) / 2)
    size = 1.0 if misfit.loss == "log" else float(np.nanmax(misfit.observed))
    unit_errors, rank = _unit_errors(slopes * width, size)
    spread = np.where(np.isinf(unit_errors), np.inf, unit_errors * width * math.sqrt(total / (count - rank)))
    reach = stdtrit(count - rank, 0.975) * spread
    values = unknowns.decoded(best.vector)
    low, high = (
        np.where(unknowns.log, np.exp(end), end) for end in (best.vector - reach, best.vector + reach)
    )
    low = np.maximum(low, [item.low for item in unknowns.parameters])
    high = np.minimum(high, [item.high for item in unknowns.parameters])
    vague = names[spread > width].tolist()
    at_limit = names[
        np.minimum(best.vector - unknowns.lower, unknowns.upper - best.vector) < 1e-6 * width
    ].tolist()

    # The Gaussian likelihood, whose variance counts as one more parameter.
    aic = count * (np.log(2 * np.pi * total / count) + 1) + 2 * (len(names) + 1)
    if misfit.loss == "log":  # The change of variable, without which the two losses could not be compared.
        aic += 2 * np.log(misfit.observed + misfit.offset)[objective.used].sum()

    converged = best.converged and not misfit.overshoots(logs)
    return Fit(
        model=model,
        start=start,
        method=misfit.method,
        loss=misfit.loss,
        estimates=dict(zip(unknowns.names, values.tolist(), strict=True)),
        standard_errors=dict(
            zip(unknowns.names, (spread * np.where(unknowns.log, values, 1)).tolist(), strict=True)
        ),
        intervals=dict(zip(unknowns.names, zip(low.tolist(), high.tolist(), strict=True), strict=True)),
        unidentifiable=tuple(vague),
        predicted=np.exp(logs[..., 0]),
        residuals=np.where(objective.used, misfit.errors(logs)[..., 0], np.nan),
        sum_of_squares=total,
        count=count,
        aic=float(aic),
        converged=converged,
        message=" ".join(_remarks(objective, minima, converged, vague, at_limit)),
    )


def _unit_errors(slopes: np.ndarray, size: float) -> tuple[np.ndarray, int]:
    """Standard errors for residuals of variance 1, inf along a flat direction; and how many are not flat."""
    _, strengths, directions = np.linalg.svd(slopes, full_matrices=False)
    flat = strengths <= _FLAT * max(strengths[0], 0.1 * size)
    errors = np.sqrt(np.square(directions[~flat] / strengths[~flat, None]).sum(axis=0))
    return np.where(np.square(directions[flat]).sum(axis=0) > 1e-6, np.inf, errors), int((~flat).sum())


def _remarks(
    objective: Objective, minima: list[Minimum], converged: bool, vague: list[str], at_limit: list[str]
) -> Iterable[str]:
    misfit = objective.misfit
    if converged:
        alike = sum(found.cost <= 1.001 * minima[0].cost + 1e-20 for found in minima)
        yield f"Converged; {alike} of {len(minima)} starting points reached this fit."
    else:
        yield "The fit did not converge, so do not rely on it. Vary fewer parameters, or fit one step ahead."
    if vague:
        yield f"Not identifiable from these data: {', '.join(vague)}."
    if at_limit:
        yield f"At the edge of the valid range, where errors are only rough: {', '.join(at_limit)}."
    if misfit.method == "trajectory" and misfit.first:
        yield f"The run starts at the first row with both counts, leaving out {misfit.first} before it."
    if misfit.method == "trajectory" and 0 in misfit.start:
        yield "The run starts from a count of zero, which only immigration or a fitted start can lift."
    if misfit.loss == "log" and misfit.offset.any():
        added = [
            f"{offset:g} to {name}"
            for offset, name in zip(misfit.offset, ("hosts", "parasitoids"), strict=True)
            if offset
        ]
        yield f"There are zeros, so the log loss adds {' and '.join(added)}."
