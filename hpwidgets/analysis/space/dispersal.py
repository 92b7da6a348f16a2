"""Movement to the eight neighbouring patches, in logarithms."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ...models.logmath import quietly

# Densities whose logarithms differ by less than this can be added as plain floats, once scaled.
_PLAIN_RANGE = 600.0


def _neighbours(grid: np.ndarray, wrap: bool, outside: float) -> list[np.ndarray]:
    rows, columns = grid.shape
    padded = np.full((rows + 2, columns + 2), outside)
    padded[1:-1, 1:-1] = grid
    if wrap:
        padded[0], padded[-1] = padded[-2], padded[1]
        padded[:, 0], padded[:, -1] = padded[:, -2], padded[:, 1]
    return [padded[i : i + rows, j : j + columns] for i in range(3) for j in range(3) if (i, j) != (1, 1)]


@lru_cache(maxsize=4)
def _blocked(shape: tuple[int, int]) -> np.ndarray:
    """The share of each patch's eight ways out that cross an edge."""
    return np.mean(_neighbours(np.zeros(shape), False, 1.0), axis=0)


@quietly
def disperse(logs: np.ndarray, share: float, edges: str) -> np.ndarray:
    """ln of the densities after ``share`` of each patch has left, an eighth of it in each direction."""
    top = logs.max()
    if share == 0 or top == -np.inf:
        return logs
    wrap = edges == "wrapping"
    staying = 1 - share + (share * _blocked(logs.shape) if edges == "reflecting" else 0)
    log_moving = np.log(share) - np.log(8)
    if top - logs.min(where=logs > -np.inf, initial=top) - log_moving < _PLAIN_RANGE:
        scaled = np.exp(logs - top)
        return top + np.log(staying * scaled + share / 8 * sum(_neighbours(scaled, wrap, 0.0)))
    # Each patch is scaled by its own largest term, so that none underflows.
    terms = np.array([logs + np.log(staying), *_neighbours(logs + log_moving, wrap, -np.inf)])
    largest = terms.max(axis=0)
    largest[largest == -np.inf] = 0
    return largest + np.log(np.exp(terms - largest).sum(axis=0))
