"""The curves in the phase plane on which one species holds steady."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from contourpy import contour_generator

from ...models import Model
from ...models.logmath import quietly

_CELLS = 64


class Nullclines(NamedTuple):
    """Each curve as (hosts, parasitoids), with NaN between its separate parts."""

    host: tuple[np.ndarray, np.ndarray]
    parasitoid: tuple[np.ndarray, np.ndarray]


@quietly
def nullclines(
    model: Model, hosts: tuple[float, float], parasitoids: tuple[float, float], log: bool = False
) -> Nullclines:
    """Where H' = H and where P' = P inside a window, leaving out the axes themselves."""
    across, up = (
        np.linspace(np.log(limits[0]), np.log(limits[1]), _CELLS)
        if log
        else np.linspace(max(limits[0], limits[1] * 1e-9), limits[1], _CELLS)
        for limits in (hosts, parasitoids)
    )
    x, y = np.meshgrid(across, up) if log else np.meshgrid(np.log(across), np.log(up))
    curves = []
    for old, new in zip((x, y), model.advance_logs(x, y), strict=True):
        # tanh keeps a steep cell from pulling the interpolated crossing to its edge.
        growth = np.tanh((np.fmax(new, -np.inf) - old) / 2)
        points = zero_contour(across, up, growth)
        h, p = np.exp(points) if log else points
        curves.append((h, p))
    return Nullclines(*curves)


def zero_contour(across: np.ndarray, up: np.ndarray, height: np.ndarray) -> np.ndarray:
    """The two coordinates of the line on which ``height[up, across]`` is 0, with NaN between its parts."""
    (points,) = contour_generator(across, up, height, line_type="ChunkCombinedNan").lines(0.0)[0]
    return np.empty((2, 0)) if points is None else np.asarray(points).T
