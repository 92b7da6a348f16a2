"""The edge of stable coexistence in a plane of two parameters."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...models import Model
from ...models.logmath import quietly
from ..inputs import check_range, spaced
from ..progress import Progress, ProgressOption
from .fixedpoints import NEUTRAL, coexistence_points
from .nullclines import zero_contour

_CELLS = 49
_HALVINGS = 30
_AT_ONCE = 4096


@quietly
def stability_boundary(
    model: Model, ranges: Mapping[str, tuple[float, float]], *, progress: ProgressOption = False
) -> tuple[np.ndarray, np.ndarray]:
    """The two parameters along the edge of the region with a stable coexistence point; NaN between parts.

    A grid finds where the edge runs, and bisection along the grid's lines puts each vertex on it.
    """
    if len(ranges) != 2:
        raise ValueError("A stability boundary needs two different parameters, each with its range.")
    axes = {
        name: spaced(model.parameter(name), *check_range(model, name, *limits), _CELLS)
        for name, limits in ranges.items()
    }
    across, up = axes.values()

    with Progress(progress, len(across) * len(up) + _HALVINGS * 2 * _CELLS, "Stability boundary") as report:

        def stable(points: np.ndarray) -> np.ndarray:
            verdicts = []
            for part in np.array_split(points, 1 + points.shape[1] * model.piece_count() // _AT_ONCE, axis=1):
                size = part.shape[1]
                found = coexistence_points(model.batch(**dict(zip(axes, part, strict=True))), size)
                verdicts.append(found.principal_values(size, "radius") < 1 - NEUTRAL)
                report.tick(size)
            return np.concatenate(verdicts)

        grid = stable(np.array(np.meshgrid(across, up)).reshape(2, -1)).reshape(len(up), len(across))
        # In grid indices, each vertex of this line lies halfway between a stable node and one that is not.
        line = zero_contour(np.arange(len(across)), np.arange(len(up)), grid - 0.5)
        drawn = ~np.isnan(line[0])
        if drawn.any():
            below, above = (
                rounded(np.round(line[:, drawn], 3)).astype(int) for rounded in (np.floor, np.ceil)
            )
            first, last = (np.array([across[node[0]], up[node[1]]]) for node in (below, above))
            whole = np.array([[model.parameter(name).integer] for name in axes])
            at_first = grid[below[1], below[0]]
            for _ in range(_HALVINGS):
                middle = np.where(whole, np.floor((first + last) / 2), (first + last) / 2)
                same = stable(middle) == at_first
                first, last = np.where(same, middle, first), np.where(same, last, middle)
            line[:, drawn] = (first + last) / 2
    return line[0], line[1]
