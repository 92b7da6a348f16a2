"""What a plot shows, as plain data that a page and a sheet of paper can both draw."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .spans import Span
from .styles import Style


class Layer(NamedTuple):
    """Something to draw, at positions on the plot's spans. NaN leaves a gap.

    A position beyond an axis is drawn on its edge, unless the layer ``leaves`` the plot there.
    """

    style: Style
    x: Any
    y: Any
    label: str = ""
    text: Sequence[str] = ()
    leaves: bool = False


class ColourBar(NamedTuple):
    """What shades mean. ``ticks`` and ``stops`` are shares of its length; by default colours run evenly."""

    label: str
    colours: Sequence[str]
    ticks: Sequence[tuple[float, str]]
    stops: Sequence[float] = ()


class Swatch(NamedTuple):
    """A flat colour of a picture, with its texture as one of Matplotlib's hatches."""

    colour: str
    hatch: str = ""


Key = Sequence[ColourBar | tuple[Style | Swatch, str]]


class Scene(NamedTuple):
    """Layers on two axes, over a PNG ``picture`` that fills the plot.

    The rest is for paper. ``key`` explains the picture, with colour bars and with looks and their labels.
    """

    x: Span
    y: Span
    layers: Sequence[Layer]
    picture: bytes | None = None
    key: Key = ()
    square: bool = False


def joined(parts: Iterable[Any]) -> np.ndarray:
    """Several curves' coordinates as those of one, with gaps between them."""
    return np.concatenate([np.append(part, np.nan) for part in parts] or [np.empty(0)])


def placed(layer: Layer, across: Span, up: Span) -> tuple[np.ndarray, np.ndarray]:
    """Where a layer's points are drawn."""
    reach = 20 if layer.leaves else 0
    x, y = (
        np.clip(np.atleast_1d(np.asarray(values, dtype=float)), span.along(-reach), span.along(1 + reach))
        for values, span in ((layer.x, across), (layer.y, up))
    )
    return x, y
