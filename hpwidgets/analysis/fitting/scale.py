"""The scale on which errors are measured: plain, or logarithms of counts and log odds of shares."""

from __future__ import annotations

import numpy as np

from ...models.logmath import logistic, quietly
from .counts import Counts


class Scale:
    """Works on arrays ``[row, 2]``.

    Attributes
    ----------
    offset
        For each column, half its least positive value if it has zeros, and otherwise 0. The log loss adds
        this before it takes logarithms. The state-space likelihood reads a zero as "less than this".
    headroom
        The same for the share that escapes, where some share parasitised is 1.
    observed
        The counts on this scale.
    side, bare
        1 at a zero, -1 at a share of 1, and otherwise 0; and the logarithms or log odds with nothing added,
        where those two have the limit that they lie beyond.
    """

    @quietly
    def __init__(self, counts: Counts, log: bool) -> None:
        self.log, self._shares, self._values = log, counts.shares, counts.observed
        hosts, second = counts.observed.T
        most = np.nanmax(counts.observed) or 1.0
        self.offset = np.array([_offset(hosts, most), _offset(second, 0.5 if counts.shares else most)])
        self.headroom = _offset(1 - second, 0.5) if counts.shares else 0.0
        self.observed = self.of(counts.observed) if log else counts.observed
        self.side = (counts.observed == 0).astype(float)
        self.bare = np.log(np.maximum(counts.observed, self.offset))
        if counts.shares:
            self.side[second == 1, 1] = -1
            self.bare[:, 1] -= np.log(np.maximum(1 - second, self.headroom))
        self.has_zeros = bool(self.side.any())

    @quietly
    def of(self, values: np.ndarray) -> np.ndarray:
        """Densities and shares as the log loss sees them."""
        logs = np.log(values + self.offset)
        if self._shares:
            logs[:, 1] -= np.log(1 - values[:, 1] + self.headroom)
        return logs

    def plain(self, values: np.ndarray) -> np.ndarray:
        """Densities, from the scale of a least-squares loss."""
        return np.maximum(np.exp(values) - self.offset if self.log else values, 0.0)

    def from_bare(self, bare: np.ndarray) -> np.ndarray:
        values = np.exp(bare)
        if self._shares:
            values[:, 1] = logistic(bare[:, 1])
        return values

    def as_recorded(self, values: np.ndarray) -> np.ndarray:
        """With 0 for what is too few to count, and 1 for a share that is too near it."""
        values = np.where(values < self.offset, 0.0, values)
        if self._shares:
            values[values[:, 1] > 1 - self.headroom, 1] = 1.0
        return values

    @quietly
    def log_stretch(self, used: np.ndarray, *, bare: bool) -> float:
        """The change of variable that turns a likelihood on this scale into one of the values themselves."""
        if not self.log:
            return 0.0
        if not bare:
            return float(self.observed[used].sum())
        stretch = np.log(self._values)
        if self._shares:
            stretch[:, 1] += np.log1p(-self._values[:, 1])
        return float(stretch[used & (self.side == 0)].sum())


def _offset(values: np.ndarray, most: float) -> float:
    return float(values[values > 0].min(initial=most)) / 2 if (values == 0).any() else 0.0
