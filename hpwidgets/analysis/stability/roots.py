"""All the roots of many functions of one variable at once.

SciPy's root finders take one bracket at a time or cost most of a second to import, and this runs on
every move of a slider.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

# Given the members of a family that are wanted, gives their function of t (members along the last axis).
Family = Callable[[np.ndarray], Callable[[np.ndarray], np.ndarray]]

_NOISE = 2e-15
_ZOOM_POINTS = 17
_ZOOM_ROUNDS = 8


def all_roots(family: Family, size: int, grid: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The member and position of each root within ``grid``. NaN marks where a function is not defined."""
    values = family(np.arange(size))(np.broadcast_to(grid[:, None], (len(grid), size)))
    noise = _NOISE * (10 + np.abs(grid))[:, None]
    signs = np.where(np.abs(values) > noise, np.sign(values), 0.0)

    # Rounding noise around zero is no crossing, so each sign is compared with the last clear one.
    last_clear = np.maximum.accumulate(np.where(signs != 0, np.arange(len(grid))[:, None], 0))[:-1]
    rows, members = np.nonzero(signs[1:] * np.take_along_axis(signs, last_clear, 0) < 0)
    brackets = [(members, grid[last_clear[rows, members]], grid[rows + 1])]

    # Two roots in one cell show only as a dip towards zero.
    middle = signs[1:-1]
    here, before, after = values[1:-1] * middle, values[:-2] * middle, values[2:] * middle
    rise = np.maximum(before, after) - here
    rows, members = np.nonzero((here > 0) & (here < before) & (here <= after) & (here < 2 * rise))
    if members.size:
        low, high = grid[rows], grid[rows + 2]
        bottom, depth = lowest_points(family(members), middle[rows, members], low, high)
        crosses = depth < -noise[rows, 0]
        brackets += [(members[crosses], low[crosses], bottom[crosses])]
        brackets += [(members[crosses], bottom[crosses], high[crosses])]

    members, low, high = (np.concatenate(part) for part in zip(*brackets, strict=True))
    return members, bracketed_roots(family(members), low, high) if members.size else low


def lowest_points(
    function: Callable[[np.ndarray], np.ndarray], sign: np.ndarray, low: np.ndarray, high: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Where ``sign * function`` is least in each interval, and its value there."""
    columns = np.arange(len(low))
    for _ in range(_ZOOM_ROUNDS):
        points = np.linspace(low, high, _ZOOM_POINTS)
        values = np.nan_to_num(sign * function(points), nan=np.inf)
        best = values.argmin(axis=0)
        low, high = (points[np.clip(best + side, 0, _ZOOM_POINTS - 1), columns] for side in (-1, 1))
    return points[best, columns], values[best, columns]


def bracketed_roots(function: Callable[[np.ndarray], np.ndarray], a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """A sign change of ``function`` between each ``a`` and ``b``, by Chandrupatla's method."""
    fa, fb = function(a), function(b)
    share = np.full(a.shape, 0.5)
    for _ in range(80):
        t = a + share * (b - a)
        ft = function(t)
        same_side = np.sign(ft) == np.sign(fa)
        c, fc = np.where(same_side, a, b), np.where(same_side, fa, fb)
        b, fb = np.where(same_side, b, a), np.where(same_side, fb, fa)
        a, fa = t, ft
        margin = 4e-16 * (1 + np.abs(a)) / np.abs(b - a)
        done = (margin > 0.5) | (fa == 0) | (fb == 0)
        if done.all():
            break
        xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
        quadratic = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        share = np.where((phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi), quadratic, 0.5)
        # A finished bracket stays put, so that a root does not depend on its companions.
        share = np.where(done, 0.0, np.clip(share, margin, 1 - margin))
    return np.where(np.abs(fa) <= np.abs(fb), a, b)
