"""The scale on which errors are measured: plain, or logarithms of counts and log odds of shares."""

from __future__ import annotations

import numpy as np

from ...models.logmath import Values, quietly
from .counts import Counts


class Scale:
    """Works on arrays ``[row, 2]``.

    Attributes
    ----------
    offset
        For each column, what is added before logarithms are taken: half the least positive value if there
        are zeros, and otherwise nothing.
    headroom
        The same for the share that escapes, where some share parasitised is 1.
    observed
        The counts on this scale.
    """

    @quietly
    def __init__(self, counts: Counts, log: bool) -> None:
        self.log, self._shares = log, counts.shares
        hosts, second = counts.observed.T
        most = 0.5 if counts.shares else np.nanmax(counts.observed) or 1.0
        self.offset = np.array([_offset(hosts, np.nanmax(counts.observed) or 1.0), _offset(second, most)])
        self.headroom = _offset(1 - second, most) if counts.shares else 0.0
        self._values = counts.observed
        self.observed = np.log(counts.observed + self.offset) if log else counts.observed
        if counts.shares:
            self.observed[:, 1] -= np.log(1 - second + self.headroom)

    def log_odds(self, log_escape: Values) -> Values:
        """The share parasitised on this scale, from ln f."""
        hit = -np.expm1(np.minimum(log_escape, -1e-300))
        return np.log(hit + self.offset[1]) - np.logaddexp(log_escape, np.log(self.headroom))

    @quietly
    def plain(self, values: np.ndarray) -> np.ndarray:
        """Back to densities and shares."""
        found = np.exp(values) - self.offset if self.log else values
        if self._shares:
            whole = 1 + self.offset[1] + self.headroom
            found[:, 1] = np.minimum(whole / (1 + np.exp(-values[:, 1])) - self.offset[1], 1.0)
        return np.maximum(found, 0.0)

    @quietly
    def log_stretch(self, used: np.ndarray) -> float:
        """The change of variable that turns a likelihood on this scale into one of the values themselves."""
        if not self.log:
            return 0.0
        stretch = np.log(self._values + self.offset)
        if self._shares:
            whole = 1 + self.offset[1] + self.headroom
            stretch[:, 1] += np.log((1 - self._values[:, 1] + self.headroom) / whole)
        return float(stretch[used].sum())


def _offset(values: np.ndarray, most: float) -> float:
    return float(values[values > 0].min(initial=most)) / 2 if (values == 0).any() else 0.0
