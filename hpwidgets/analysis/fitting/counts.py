"""One series or several replicates, laid out so that a model can step through them all at once."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from .series import Series

Data: TypeAlias = Series | Mapping[Any, Series] | Sequence[Series]


class Counts:
    """Rows in order of age, the generations since a replicate's first complete row.

    Within an age the longest replicate comes first, so those that go on are always the leading ones.
    The rows of a single series stay as they are.

    Attributes
    ----------
    series, rows
        By label and in the order given: each replicate, and where its rows are.
    observed
        ``[row, 2]``: hosts, and parasitoids or (if ``shares``) the share parasitised.
    labels, starts
        The replicates that have a complete row, longest first, and that row of each.
    owner, previous
        For each row, its replicate's place in ``labels`` and the row a generation before; -1 for none.
    """

    def __init__(self, data: Data) -> None:
        self.series = _labelled(data)
        self.shares = _has_shares(self.series)
        tables = [
            np.column_stack([each.hosts, each.parasitism if self.shares else each.parasitoids])
            for each in self.series.values()
        ]
        lengths = np.array([len(table) for table in tables])
        firsts = np.array([np.append(~np.isnan(table).any(axis=1), True).argmax() for table in tables])
        spans = lengths - firsts
        if not spans.any():
            second = "share parasitised" if self.shares else "parasitoid count"
            raise ValueError(
                f"No generation has both a host and a {second}, so a model has nowhere to start."
            )
        ranked = np.argsort(-spans, kind="stable")
        labels = list(self.series)
        self.labels = [labels[index] for index in ranked if spans[index]]

        age = np.concatenate([np.arange(-first, span) for first, span in zip(firsts, spans, strict=True)])
        owner = np.repeat(np.argsort(ranked), lengths)
        order = np.lexsort((owner, age))
        self.observed, self.age, self.owner = np.concatenate(tables)[order], age[order], owner[order]
        self.rows = dict(zip(labels, np.split(np.argsort(order), np.cumsum(lengths)[:-1]), strict=True))
        self.previous = np.full(len(order), -1)
        for rows in self.rows.values():
            self.previous[rows[1:]] = rows[:-1]
        self._edges = np.searchsorted(self.age, np.arange(spans.max() + 1)).tolist()
        self.span = int(spans.max())
        self.starts = self.observed[self.at(0)]
        self.seen = ~np.isnan(self.observed)

    def at(self, age: int) -> slice:
        return slice(self._edges[age], self._edges[age + 1])

    def until(self, ages: int) -> int:
        """How many rows the first ``ages`` take up; 0 means all of them."""
        return self._edges[min(ages or self.span, self.span)]

    def later(self, ages: int = 0) -> Iterator[tuple[slice, int]]:
        """The rows of each age after the start, and how many they are."""
        edges = self._edges[1 : (ages or self.span) + 1]
        return ((slice(low, high), high - low) for low, high in zip(edges, edges[1:], strict=False))  # noqa: RUF007

    def fingerprint(self, used: np.ndarray) -> str:
        """The same for the same values of the same series, whatever their labels and order."""
        marks = sorted(
            np.where(used[rows], self.observed[rows] + 0.0, -1.0)[self.age[rows] >= 0].tobytes()
            for rows in self.rows.values()
        )
        return hashlib.sha256(b"|".join([bytes([self.shares]), *marks])).hexdigest()


def _labelled(data: Data) -> dict[Hashable, Series]:
    found: dict[Hashable, Series] = {}
    if isinstance(data, Series):
        found = {data.source or "Series": data}
    elif isinstance(data, Mapping):
        found = dict(data)
    elif isinstance(data, list | tuple):
        found = dict(enumerate(data))
    if not found or not all(isinstance(each, Series) for each in found.values()):
        raise TypeError(
            "Give the counts as a series: hp.read_series(path), or hp.Series(hosts, parasitoids). "
            "For replicates, give a dict or list with a series for each."
        )
    return found


def _has_shares(series: dict[Hashable, Series]) -> bool:
    counted = {label: not np.isnan(each.parasitoids).all() for label, each in series.items()}
    shared = {label: not np.isnan(each.parasitism).all() for label, each in series.items()}
    only_shares = [label for label in series if shared[label] and not counted[label]]
    only_counts = [label for label in series if counted[label] and not shared[label]]
    if only_shares and only_counts:
        raise ValueError(
            f"Replicates must record the same things, but {only_counts[0]} has parasitoid counts and "
            f"{only_shares[0]} has the share parasitised."
        )
    return bool(only_shares)
