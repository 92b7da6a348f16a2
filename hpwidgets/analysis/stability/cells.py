"""The cells of a plane in which two functions may both be 0, for many pairs of functions at once.

Each cell is sampled at 3 × 3 points. It is dropped if either function keeps clear of 0 by more than its
bending could hide, or if a blend of the two does. What is left is halved until it is as good as linear.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

# Both functions (first axis) of the given members (last axis) at x and y. NaN where not defined.
Field = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]

_OFFSETS = np.array([-1.0, 0.0, 1.0])
# Growth rates beyond this are all alike, so that a cell far from both nullclines is flat.
_STEEP = 30.0
_NEARLY_LINEAR = 0.06
_SMALLEST, _SMALLEST_AT_AN_EDGE = 1e-7, 1e-5
# A line of roots, or a jump, would double its cells at every round. These are the most for one member.
_MOST_AT_FIRST, _FIRST_ROUNDS, _MOST_LATER = 500, 10, 60
# Further than this from home, in logarithms, there are fewer still.
_FAR, _MOST_FAR = 45.0, 20


class Cells(NamedTuple):
    """Cell i belongs to ``member[i]``, and reaches ``reach[:, i]`` each way from ``centre[:, i]``."""

    member: np.ndarray
    centre: np.ndarray
    reach: np.ndarray

    @classmethod
    def between(cls, members: np.ndarray, across: np.ndarray, up: np.ndarray) -> Cells:
        """The same grid for each of the members."""
        low, high = (
            np.tile(np.reshape(np.meshgrid(across[part], up[part]), (2, -1)), len(members))
            for part in (slice(-1), slice(1, None))
        )
        return cls(np.repeat(members, (len(across) - 1) * (len(up) - 1)), (low + high) / 2, (high - low) / 2)

    def take(self, which: np.ndarray) -> Cells:
        return Cells(*(values.take(which, axis=-1) for values in self))

    def halved(self, along: np.ndarray) -> Cells:
        """Each cell cut in two along the axes that are marked for it."""
        cells = self
        for axis in 0, 1:
            cut = np.flatnonzero(along[axis])
            both = np.concatenate([np.arange(len(cells.member)), cut])
            cells, along = cells.take(both), along[:, both]
            cells.reach[axis, along[axis]] /= 2
            cells.centre[axis, cut] -= cells.reach[axis, cut]
            cells.centre[axis, len(both) - len(cut) :] += cells.reach[axis, cut]
        return cells


def rounding(place: np.ndarray) -> np.ndarray:
    """The rounding error to expect in a difference of logarithms at these places."""
    return 2e-15 * (10 + np.abs(place).sum(axis=0))


def narrow_down(field: Field, cells: Cells, home: np.ndarray) -> Cells:
    """Small cells that hold every root: each as it is, and again centred on its best sample."""
    finished = [cells.take(np.empty(0, dtype=int))]
    for depth in range(45):
        if not cells.member.size:
            break
        x, y = cells.centre[:, None] + _OFFSETS[:, None] * cells.reach[:, None]
        values = field(cells.member, x[:, None], y[None])
        keep, along, evidence, misfit = _examine(values, cells)
        cells = cells.take(keep)
        along &= cells.reach > _SMALLEST
        going = along.any(axis=0)
        if (done := np.flatnonzero(~going)).size:
            leaves = cells.take(done)
            leaves.centre[:] += (
                _OFFSETS[np.array(np.divmod(misfit[:, done].argmin(axis=0), 3))] * leaves.reach
            )
            # A kink near the rim may part the best sample from the root, or part two roots.
            finished += [leaves, cells.take(done)]
        rest = np.flatnonzero(going)
        if len(rest) > _MOST_FAR:
            rest = rest[_affordable(cells.take(rest), evidence[rest], home, depth)]
        cells = cells.take(rest).halved(along[:, rest])
    return Cells(*(np.concatenate(part, axis=-1) for part in zip(*finished, strict=True)))


def _affordable(cells: Cells, evidence: np.ndarray, home: np.ndarray, depth: int) -> np.ndarray:
    """Each member's allowance of cells: those with the most changes of sign, and then the nearest."""
    distance = (np.abs(cells.centre - home[:, None]) - cells.reach).max(axis=0)
    far = distance >= _FAR
    most = np.where(far, _MOST_FAR, _MOST_AT_FIRST if depth < _FIRST_ROUNDS else _MOST_LATER)
    group = 2 * cells.member + far
    if (np.bincount(group)[group] <= most).all():
        return np.arange(len(group))
    order = np.lexsort((distance, -evidence, group))
    return order[np.arange(len(order)) - np.searchsorted(group[order], group[order]) < most[order]]


def _examine(values: np.ndarray, cells: Cells) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The cells to keep; for each, the axes to cut, how many functions change sign, and each sample's misfit.

    ``values`` is indexed by function, x, y and cell.
    """
    # Most cells lie where one function is steep or undefined throughout.
    keep = np.flatnonzero(~(_steep(values, 1) | _steep(values, -1)).any(axis=0))
    values, reach = values.take(keep, axis=-1), cells.reach[:, keep]
    noise = rounding(cells.centre[:, keep])
    defined = values > -np.inf
    pair = np.minimum(np.fmax(values, -_STEEP), _STEEP)

    # Blends that cancel the slope along x, and along y, tell apart nullclines that run side by side.
    slopes = np.array([(pair[:, 2] - pair[:, 0]).sum(axis=1), (pair[:, :, 2] - pair[:, :, 0]).sum(axis=1)])
    slopes /= np.abs(slopes).sum(axis=1, keepdims=True) + 1e-300
    blends = slopes[:, 1, None, None] * pair[0] - slopes[:, 0, None, None] * pair[1]
    four = np.concatenate([pair, blends])

    low, high = four.min(axis=(1, 2)), four.max(axis=(1, 2))
    bends = np.array(
        [
            np.abs(four[:, 0] + four[:, 2] - 2 * four[:, 1]).max(axis=1),
            np.abs(four[:, :, 0] + four[:, :, 2] - 2 * four[:, :, 1]).max(axis=1),
        ]
    )
    # In logarithms a bump fades exponentially, so far-spaced samples show only a small part of it.
    hidden = np.maximum(bends - noise, 0) * 0.3 * np.exp(np.minimum(reach, 12.0))[:, None]
    margin = hidden.sum(axis=0) + noise
    reaches_zero = (low <= margin) & (high >= -margin)
    # Between a sample and a cliff, the blends may do anything.
    cliff = (np.maximum(high, -low)[:2] >= _STEEP).any(axis=0)
    possible = reaches_zero[:2].all(axis=0) & (cliff | reaches_zero[2:].all(axis=0))
    # Where a function is 0 throughout, no root is isolated.
    possible &= (np.maximum(high, -low)[:2] > noise).all(axis=0)

    twist = np.abs(four[:, 0, 0] + four[:, 2, 2] - four[:, 0, 2] - four[:, 2, 0]) / 8
    crooked = margin + twist > _NEARLY_LINEAR * (high - low) + 3 * noise
    along = (crooked & (hidden + twist >= 0.3 * hidden[::-1])).any(axis=1)
    if not defined.all():
        edge = np.flatnonzero(possible & ~defined.all(axis=(0, 1, 2)))
        size = np.where(along, reach, 0.0).max(axis=0)[edge]
        possible[edge] = _near_zero(np.where(defined[..., edge], pair[..., edge], np.nan), size)
        along[:, edge] &= size > _SMALLEST_AT_AN_EDGE

    kept = np.flatnonzero(possible)
    misfit = np.abs(pair[..., kept]).sum(axis=0).reshape(9, -1)
    return keep[kept], along[:, kept], ((low < 0) & (high > 0)).sum(axis=0)[kept], misfit


def _steep(values: np.ndarray, sign: int) -> np.ndarray:
    mild = values < _STEEP if sign > 0 else values > -_STEEP
    return np.asarray(~mild.any(axis=(1, 2)))


def _near_zero(pair: np.ndarray, size: np.ndarray) -> np.ndarray:
    """Whether cells on the edge of the defined region are worth cutting, going by their defined samples."""
    low, high = np.fmin.reduce(pair, axis=(1, 2)), np.fmax.reduce(pair, axis=(1, 2))
    room = 2 * (high - low) + 8 * size
    # A step that is about to turn negative falls through every value, however high it still is.
    falling = (high > 0).all(axis=0) & (size > 1e-3)
    return np.asarray((size > 0.1) | falling | ((low <= room) & (high >= -room)).all(axis=0))
