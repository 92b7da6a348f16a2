"""Which densities an axis takes in, when it cannot take in all and still be read. All are in logarithms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .spans import DECADE, READABLE_DECADES, Span, density_span, finite_range, widened

# Beside a wilder run, a plain axis is at most this many times as high as the calmest needs.
_HEADROOM = 4
# And a logarithmic one spans this many times what the calmest needs, but at least these decades.
_LOG_HEADROOM, _FEWEST_DECADES = 4, 4.5


def common_span(label: str, log: bool, runs: Sequence[Sequence[np.ndarray]], squeeze: bool = False) -> Span:
    """One axis for runs that are compared. It clips the wilder ones, so that the calmest can be read."""
    every = [logs for run in runs for logs in run]
    if log and squeeze:
        return density_span(label, log, *every, squeeze=True)
    calmest = min(runs, key=lambda run: sum(map(_swing, run)))
    whole, calm = finite_range(*every, default=(0.0, 0.0)), finite_range(*calmest, default=(0.0, 0.0))
    # A run that settles elsewhere must not be missed altogether.
    levels = [logs[-1] for run in runs if all(map(_has_settled, run)) for logs in run]
    if not log:
        return density_span(label, log, min(whole[1], calm[1] + math.log(_HEADROOM)), levels)
    if calm[1] - calm[0] > READABLE_DECADES * DECADE:
        return density_span(label, log, *every)
    width = min(max(_LOG_HEADROOM * (calm[1] - calm[0]), _FEWEST_DECADES * DECADE), READABLE_DECADES * DECADE)
    return density_span(label, log, *widened(finite_range(calm, levels), whole, width))


def _swing(logs: Any) -> float:
    """A species that is absent throughout is calm, and one that dies out is not."""
    return 0.0 if logs.min() == logs.max() else float(np.nan_to_num(np.ptp(logs), nan=math.inf))


def _has_settled(logs: np.ndarray) -> bool:
    """Whether the later half of a run has modest swings and no trend."""
    later = logs[len(logs) // 2 :]
    if len(later) < 4 or _swing(later) > DECADE:
        return False
    first, second = np.array_split(later, 2)
    return bool(np.isclose(first.max(), second.max(), rtol=0, atol=0.1))
