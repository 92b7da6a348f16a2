"""How far a model's predictions lie from a series of counts."""

from __future__ import annotations

from typing import Literal, get_args

import numpy as np

from ...models import Model, Parameter
from ...models.logmath import Values, quietly
from .series import Series

Method = Literal["trajectory", "one-step"]
Loss = Literal["squares", "log"]

METHOD = Parameter("trajectory", "what is predicted", choices=get_args(Method), name="method")
LOSS = Parameter("squares", "how errors are measured", choices=get_args(Loss), name="loss")
LONGEST_TRAJECTORY = 2000

# A prediction this many e-folds off is simply wrong. Capping it keeps the sums finite.
_FAR_ABOVE, _FAR_BELOW = 60.0, 1e4


class Misfit:
    """Predictions and residuals as ``[row, species, member]``, for a batch of models at once.

    Attributes
    ----------
    first
        The first row with both counts. A trajectory starts there.
    offset
        For each species, what the log loss adds before it takes logarithms: half the least positive
        count if there are zeros, and otherwise nothing.
    """

    @quietly
    def __init__(self, series: Series, method: str = "trajectory", loss: str = "squares") -> None:
        if not isinstance(series, Series):
            raise TypeError(
                "Give the counts as a series: hp.read_series(path), or hp.Series(hosts, parasitoids)."
            )
        self.method, self.loss = METHOD.check(method), LOSS.check(loss)
        self.observed = np.column_stack([series.hosts, series.parasitoids])
        self._logs = np.log(self.observed)
        complete = ~np.isnan(self.observed).any(axis=1)
        if not complete.any():
            raise ValueError(
                "No generation has both a host and a parasitoid count, so a model has nowhere to start."
            )
        self.first = int(complete.argmax())
        self.start = tuple(self.observed[self.first].tolist())

        if self.method == "trajectory":
            predicted = np.arange(len(series)) > self.first
            if predicted.sum() > LONGEST_TRAJECTORY:
                raise ValueError(
                    f"A trajectory of {predicted.sum():,} generations is past the size limit of "
                    f"{LONGEST_TRAJECTORY:,}. Fit one step ahead instead."
                )
        else:
            predicted = np.append(False, complete[:-1])
        self.used = predicted[:, None] & ~np.isnan(self.observed)

        positive = np.where(self.observed > 0, self.observed, np.inf)
        least = np.minimum(positive.min(axis=0), np.nanmax(self.observed) or 1.0)
        self.offset = np.where((self.observed == 0).any(axis=0), least / 2, 0.0)
        self._ceiling = np.log(np.nanmax(self.observed) or 1.0) + _FAR_ABOVE

    def log_predictions(
        self, model: Model, start: tuple[Values, Values], size: int = 1, rows: int = 0
    ) -> np.ndarray:
        """ln of the predicted densities in the first ``rows`` (all by default); NaN where there is none."""
        logs = np.full((rows or len(self.observed), 2, size), np.nan)
        if self.method == "one-step":
            x, y = self._logs[: len(logs) - 1].T[..., None]
            known = ~np.isnan(x + y)[:, 0]
            after = np.flatnonzero(known) + 1
            logs[after, 0], logs[after, 1] = model.advance_logs(x[known], y[known])
            return logs
        x, y = (np.log(np.broadcast_to(density, size)) for density in start)
        logs[self.first] = x, y
        for row in range(self.first + 1, len(logs)):
            x, y = model.advance_logs(x, y)
            logs[row, 0], logs[row, 1] = x, y
        return logs

    def errors(self, logs: np.ndarray) -> np.ndarray:
        """Observed minus predicted, on the loss's scale. A run that has ended counts as far off."""
        observed = self.observed[: len(logs), :, None]
        logs = np.fmin(logs, self._ceiling)
        if self.loss == "squares":
            return observed - np.exp(logs)
        offset = self.offset[:, None]
        return np.log(observed + offset) - np.logaddexp(np.maximum(logs, -_FAR_BELOW), np.log(offset))

    def overshoots(self, logs: np.ndarray) -> bool:
        return bool((~(logs[self.used] < self._ceiling)).any())

    @quietly
    def compare(self, model: Model, start: tuple[float, float]) -> tuple[np.ndarray, np.ndarray]:
        """ln of one model's predictions, and its residuals (NaN where not counted), by row and species."""
        logs = self.log_predictions(model, start)
        return logs[..., 0], np.where(self.used, self.errors(logs)[..., 0], np.nan)
