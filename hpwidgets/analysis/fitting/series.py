"""Counts of hosts and parasitoids, generation by generation."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ..inputs import MAX_GENERATIONS
from ..results import Result, frame

if TYPE_CHECKING:
    import pandas as pd


class Series(Result):
    """Observed densities. NaN is a missing value.

    ``generations`` are rising whole numbers, such as years; by default 0, 1, 2 and so on. A generation that
    is skipped gets a row of NaN, so that index i is always generation ``generations[0] + i``.

    Attributes
    ----------
    source
        Where the counts came from, such as a file's name.
    notes
        What was decided in reading them, in words.
    """

    def __init__(
        self,
        hosts: Any,
        parasitoids: Any,
        generations: Any = None,
        source: str = "",
        notes: Iterable[str] = (),
    ) -> None:
        h, p = _column("hosts", hosts), _column("parasitoids", parasitoids)
        times = np.arange(len(h)) if generations is None else _column("generations", generations)
        if not len(h) == len(p) == len(times) > 0:
            raise ValueError(
                f"A series needs columns of one length, with at least one row; got {len(h)} hosts, "
                f"{len(p)} parasitoids and {len(times)} generations."
            )
        if not ((np.abs(times) < 1e15) & (times == np.round(times))).all() or (np.diff(times) <= 0).any():
            raise ValueError("The generations must be whole numbers that rise from row to row.")
        if times[-1] - times[0] > MAX_GENERATIONS:
            raise ValueError(f"The generations span more than the size limit of {MAX_GENERATIONS:,}.")
        for name, counts in ("hosts", h), ("parasitoids", p):
            if (bad := np.flatnonzero((counts < 0) | np.isinf(counts))).size:
                raise ValueError(
                    f"Counts must be finite and not negative, but generation {times[bad[0]]:.0f} "
                    f"has {counts[bad[0]]:g} {name}."
                )
        self.generations = np.arange(int(times[0]), int(times[-1]) + 1)
        self.hosts, self.parasitoids = np.full((2, len(self.generations)), np.nan)
        rows = (times - times[0]).astype(int)
        self.hosts[rows], self.parasitoids[rows] = h, p
        self.source, self.notes = source, tuple(notes)

    def __len__(self) -> int:
        return len(self.generations)

    def to_frame(self) -> pd.DataFrame:
        return frame({"generation": self.generations, "hosts": self.hosts, "parasitoids": self.parasitoids})

    def __repr__(self) -> str:
        missing = int(np.isnan([self.hosts, self.parasitoids]).sum())
        words = f"{self.source or 'Series'}: generations {self.generations[0]} to {self.generations[-1]}"
        return " ".join(
            [f"{words}, with {missing or 'no'} missing value{'s' * (missing != 1)}.", *self.notes]
        )


def _column(name: str, values: Any) -> np.ndarray:
    try:
        column = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"The {name} must be numbers.") from None
    if column.ndim != 1:
        raise ValueError(f"The {name} must be a flat list of numbers.")
    return column
