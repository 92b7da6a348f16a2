"""Whether to join an orbit's points, and arrows for its direction. Places are shares of the plot."""

from __future__ import annotations

import itertools

import numpy as np

# A path's length is counted in widths of its orbit: one lap is about 3. Short ones never smear, long ones do.
_SHORT, _LONG = 7, 36
# A spiral's swings change by at least this factor from each third of the run to the next.
_TREND = 1.07
# About the size of a plot in pixels. In one of another shape an arrow is skewed, but still points truly.
_PIXELS = np.array([380.0, 200.0])
_ARROW_PIXELS, _ARROWS_APART, _MOST_ARROWS = 4.5, 36, 6
_FEW_SPOTS = 24


def is_smear(places: np.ndarray) -> bool:
    """Whether a line through these rows would go over the same ground, as on a cycle or in chaos."""
    places = np.clip(places[~np.isnan(places).any(axis=1)], 0, 1)
    if len(places) < 9 or not (size := np.ptp(places, axis=0)).any():
        return False
    places = places / np.where(size > 0, size, 1)
    length = np.linalg.norm(np.diff(places, axis=0), axis=1).sum()
    if not _SHORT < length < _LONG:
        return bool(length >= _LONG)
    swings = [np.ptp(third, axis=0).sum() for third in np.array_split(places, 3)]
    steps = list(itertools.pairwise(swings))
    shrinks = swings[-1] < 0.05 or all(_TREND * later < earlier for earlier, later in steps)
    return not (shrinks or all(later > _TREND * earlier for earlier, later in steps))


def is_short_cycle(places: np.ndarray) -> bool:
    """Whether these rows fall again and again on a few spots, which small dots would leave hard to find."""
    spots = np.round(places[on_plot(places)] * _PIXELS / 4) @ (1, 1j)
    return 0 < len(np.unique(spots)) <= min(len(spots) / 3, _FEW_SPOTS)


def arrows(places: np.ndarray) -> np.ndarray:
    """Arrowheads half way along some steps of a path, as the rows of a line with gaps."""
    pixels = np.clip(places, -20, 21) * _PIXELS
    middles, steps = (pixels[1:] + pixels[:-1]) / 2, np.diff(pixels, axis=0)
    lengths = np.linalg.norm(steps, axis=1)
    free = (lengths > 2 * _ARROW_PIXELS) & ((middles >= 0) & (middles <= _PIXELS)).all(axis=1)
    rows: list[np.ndarray] = []
    for _ in range(_MOST_ARROWS):
        if not free.any():
            break
        index = free.argmax()
        middle, along = middles[index], _ARROW_PIXELS * steps[index] / lengths[index]
        side = 0.8 * np.array([-along[1], along[0]])
        rows += [middle - along + side, middle + along, middle - along - side, np.full(2, np.nan)]
        free &= np.linalg.norm(middles - middle, axis=1) > _ARROWS_APART
    return np.reshape(rows, (-1, 2)) / _PIXELS


def nearest(places: np.ndarray, x: float, y: float) -> int | None:
    """The row that is closest to a place, of those on the plot."""
    seen = np.flatnonzero(on_plot(places))
    distances = np.linalg.norm((places[seen] - (x, y)) * _PIXELS, axis=1)
    return int(seen[distances.argmin()]) if seen.size else None


def on_plot(places: np.ndarray) -> np.ndarray:
    return np.asarray((np.abs(places - 0.5) <= 0.5 + 1e-9).all(axis=1))
