"""Replicates side by side on one axis of generations."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..plotting.layers import Layer
from ..plotting.spans import Span, linear_span, round_step
from ..plotting.styles import GREY, NOTE, Style

# As many as can still be read on a phone.
MOST_ABREAST = 3
_DIVIDER = Style(GREY, size=1, depth=4)


def shortened(name: str, length: int) -> str:
    return name if len(name) <= length else name[: length - 1] + "…"


def pages(names: Sequence[str]) -> list[tuple[str, int]]:
    """A menu's options: the replicates that are plotted together, and the position of the first."""
    return [
        (", ".join(shortened(name, 20) for name in names[first:][:MOST_ABREAST]), first)
        for first in range(0, len(names), MOST_ABREAST)
    ]


class Abreast:
    """``positions`` holds each replicate's generations as places on ``span``."""

    def __init__(self, generations: Mapping[str, np.ndarray]) -> None:
        self._names, every = list(generations), list(generations.values())
        self.positions: list[np.ndarray] = every
        self._edges: np.ndarray = np.empty(0)
        if len(every) == 1:
            span = linear_span("Generation", every[0][0], every[0][-1], exact=True)
            years = tuple((at, f"{at:.0f}") for at, _ in span.ticks if at == round(at))
            self.span = replace(span, ticks=years) if every[0][0] > 1000 else span
            return
        longest = max(map(len, every))
        gap = math.ceil(longest / 10)
        has_years = any(abs(times[-1]) >= 1000 for times in every)
        width, step = longest - 1 + 2 * gap, max(round_step(longest / (2.5 if has_years else 4)), 1)
        self.positions = [index * width + gap + times - times[0] for index, times in enumerate(every)]
        self._edges = width * np.arange(1, len(every))
        ticks = tuple(
            (float(at), str(time))
            for places, times in zip(self.positions, every, strict=True)
            for at, time in zip(places[times % step == 0], times[times % step == 0], strict=True)
        )
        self.span = Span("Generation, in each replicate", "linear", 0.0, float(width * len(every)), ticks)

    def dividers(self, up: Span) -> Layer:
        return Layer(
            _DIVIDER, np.repeat(self._edges, 3), np.tile([up.low, up.high, np.nan], len(self._edges))
        )

    def names(self, up: Span) -> list[Layer]:
        if self._names == [""]:
            return []
        count = len(self._names)
        middles = self.span.along((np.arange(count) + 0.5) / count)
        names = [shortened(name, max(40 // count, 4)) for name in self._names]
        return [Layer(NOTE, middles, np.full(count, up.along(0.96)), text=names)]
