"""Lines that leave a plot. One that ran along the edge instead would seem to level off."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .layers import Layer
from .spans import Span

# Exits closer together than this share of the plot's width get one arrow.
_NEAREST = 0.04


def leaving(lines: Iterable[Layer], across: Span, up: Span) -> list[Layer]:
    """The lines, free to leave by the top or the bottom, and an arrow on the edge wherever one does."""
    layers = []
    for line in lines:
        layers.append(line._replace(leaves=True))
        x, shares = np.asarray(line.x, dtype=float), up.share(line.y)
        for edge, outside in (1, shares > 1 + 1e-9), (0, shares < -1e-9):
            if not outside.any():
                continue
            exits = np.flatnonzero(outside & ~np.append(False, outside[:-1]))
            before = np.maximum(exits - 1, 0)
            with np.errstate(all="ignore"):
                part = np.nan_to_num((edge - shares[before]) / (shares[exits] - shares[before]))
            places = x[before] + np.clip(part, 0, 1) * (x[exits] - x[before])
            places = places[np.unique(across.share(places) // _NEAREST, return_index=True)[1]]
            style = replace(line.style, kind="marker", size=7, depth=line.style.depth - 1)
            style = replace(style, shape="triangle-up" if edge else "triangle-down")
            layers.append(Layer(style, places, np.full(len(places), up.along(edge))))
    return layers


def scale_in_words(lines: Iterable[Layer], up: Span) -> str:
    """What a reader must be told about the axis: that it is squeezed, or that lines leave it."""
    words = ["The axis is squeezed, so steady growth looks like levelling off."] * (up.kind == "compressed")
    if any(up.misses(np.asarray(line.y)) for line in lines):
        words.append("At an arrow a line leaves the plot, and goes on off the scale.")
    return " ".join(words)
