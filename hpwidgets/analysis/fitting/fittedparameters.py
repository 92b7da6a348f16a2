"""The parameters that a fit varies, as a vector for an optimiser."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from ...models import Model, Parameter
from ...models.logmath import Values
from ..inputs import HOSTS_AT_START, PARASITOIDS_AT_START

START = {item.name: replace(item, log=True) for item in (HOSTS_AT_START, PARASITOIDS_AT_START)}
_TINY, _HUGE = 1e-30, 1e30


def fittable(model: Model) -> list[str]:
    """The parameters that vary smoothly."""
    return [
        name for name, item in model.parameters.items() if not (item.choices or item.integer or item.optional)
    ]


class Unknowns:
    """A parameter with a logarithmic slider is searched by its logarithm, and any other as it is."""

    def __init__(
        self,
        model: Model,
        start: tuple[float, ...],
        vary: Iterable[str] | None,
        tie: Mapping[str, str] | None,
    ) -> None:
        self.model, self.tie = model, dict(tie or {})
        self._fixed = {**model.values, **dict(zip(START, start, strict=True))}
        smooth = fittable(model)
        if vary is None:
            vary = [name for name in smooth if name not in self.tie]
        self.names = list(dict.fromkeys([vary] if isinstance(vary, str) else vary))
        if not self.names:
            raise ValueError("Choose at least one parameter to vary.")
        for name in (*(name for name in self.names if name not in START), *self.tie, *self.tie.values()):
            if name not in smooth:
                raise ValueError(f"{name} is {model.parameter(name).valid}, so it cannot be varied or tied.")
        for follower, leader in self.tie.items():
            if follower in self.names:
                raise ValueError(f"{follower} is tied to {leader}, so it cannot also be varied.")
            if leader in self.tie:
                raise ValueError(
                    f"{follower} is tied to {leader}, which is itself tied. Tie both to one parameter."
                )

        self.parameters = [self._declared(name) for name in self.names]
        self.log = np.array([item.log for item in self.parameters])
        self.lower, self.upper = self._encoded([self._limits(item) for item in self.parameters])
        self.usual = np.clip(self._encoded([item.slider for item in self.parameters]), self.lower, self.upper)
        given = self._encoded([[self._fixed[name]] for name in self.names])[0]
        self.given = np.clip(
            np.nan_to_num(given, neginf=self.usual[0], posinf=self.usual[1]), self.lower, self.upper
        )
        self.single(self.given)  # A tie to a fixed value may break the follower's range.

    def _declared(self, name: str) -> Parameter:
        if name not in START:
            return self.model.parameter(name)
        counted = self._fixed[name] or 0.1
        return replace(START[name], slider=(counted / 1.5, counted * 1.5), symbol=name)

    def _limits(self, item: Parameter) -> tuple[float, float]:
        together = [
            item,
            *(self.model.parameter(name) for name, leader in self.tie.items() if leader == item.name),
        ]
        low = max(each.low + (_TINY if each.positive or item.log else 0.0) for each in together)
        if any(each.positive and each.low == low for each in together):
            low = math.nextafter(low, math.inf)
        return max(low, -_HUGE), min(_HUGE, *(each.high for each in together))

    def _encoded(self, values: list) -> np.ndarray:
        columns = np.array(values, dtype=float).T
        return np.where(self.log, np.log(columns), columns)

    def decoded(self, vectors: np.ndarray) -> np.ndarray:
        """The parameters' values, from vectors along the last axis."""
        inside = np.clip(vectors, self.lower, self.upper)
        return np.minimum(np.where(self.log, np.exp(inside), inside), [item.high for item in self.parameters])

    def _values(self, columns: Iterable[Values]) -> tuple[dict[str, Values], tuple[Values, Values]]:
        values = self._fixed | dict(zip(self.names, columns, strict=True))
        values |= {follower: values[leader] for follower, leader in self.tie.items()}
        start = values.pop("h0"), values.pop("p0")
        return values, start

    def batch(self, vectors: np.ndarray) -> tuple[Model, tuple[Values, Values]]:
        """A batch of models and their starts, with one member for each row."""
        values, start = self._values(self.decoded(vectors).T)
        return self.model.batch(**values), start

    def single(self, vector: np.ndarray) -> tuple[Model, tuple[float, float]]:
        values, start = self._values(self.decoded(vector).tolist())
        return self.model.replace(**values), start

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Points within the sliders' ranges. Half stray far beyond them, since counts come in any unit."""
        stray = np.where(self.log & ~np.isin(self.names, list(START)), np.log(1e5), 0.0) * (
            rng.random((count, 1)) < 0.5
        )
        low, high = (
            np.maximum(self.usual[0] - stray, self.lower),
            np.minimum(self.usual[1] + stray, self.upper),
        )
        return rng.uniform(low, high)
