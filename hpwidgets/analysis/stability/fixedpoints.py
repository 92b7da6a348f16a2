"""The fixed points of a whole batch of models, as flat arrays."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...models import MODELS, Model
from ...models.logmath import Pair, Values
from . import shortcuts
from .planeroots import plane_roots
from .roots import all_roots

# A spectral radius this close to 1 counts as neutral.
NEUTRAL = 1e-9

_FAR = np.geomspace(25.0, 690.0, 18)
_GRID = np.concatenate([-_FAR[::-1], np.arange(-20.0, 24.9, 0.25), _FAR])
# A user's model may be in any units.
_WIDE_GRID = np.concatenate([-_FAR[:3:-1], np.arange(-50.0, 50.1, 0.25), _FAR[4:]])
# The first cells of a search with no curve to follow, as distances from the logarithms of the model's start.
_PLANE_RINGS = np.array([1.0, 3, 7, 15, 27, 45, 100])
_AXIS_RINGS = np.concatenate([np.arange(0.25, 6, 0.5), np.arange(7.0, 50, 2), [60, 80, 120, 200, 400]])
_STEEP = 1e3
_SCAN_AT_ONCE = 65_536

Curve = Callable[[Model, Values], Pair]


def eigenvalues(trace: Values, determinant: Values) -> Pair:
    """Both eigenvalues of a 2 × 2 matrix: the larger first, or the one in the upper half plane."""
    # Scaling by a power of two is exact, and keeps a huge trace's square from overflowing.
    scale = np.where(np.abs(trace) > 1e150, 2.0**600, 1.0)
    discriminant = (trace / scale) ** 2 / 4 - determinant / scale / scale
    real = discriminant >= 0
    first = trace / 2 + np.where(real & (trace < 0), -scale, scale) * np.sqrt(discriminant + 0j)
    return first, np.where(real, np.where(first == 0, 0, determinant / first), np.conj(first))


@dataclass(frozen=True)
class FixedPoints:
    """Point i belongs to ``member[i]`` of the batch, and lies at logarithms ``x[i]``, ``y[i]``."""

    member: np.ndarray
    x: np.ndarray
    y: np.ndarray
    trace: np.ndarray
    determinant: np.ndarray
    radius: np.ndarray

    @classmethod
    def at(cls, model: Model, member: np.ndarray, x: np.ndarray, y: np.ndarray) -> FixedPoints:
        owners, inside = _members(model, member), np.isfinite(x + y)
        # Inside, the elasticities are similar to the Jacobian, and cannot overflow as it can.
        matrix = owners.elasticities(x, y)
        if not inside.all():
            on_axis = owners.slopes_at_logs(x, y)
            matrix = tuple(np.where(inside, *pair) for pair in zip(matrix, on_axis, strict=True))
        xx, xy, yx, yy = matrix
        trace = xx + yy + np.zeros(len(member))
        determinant = xx * yy - np.where(inside, xy * yx, 0.0)
        return cls(member, x, y, trace, determinant, np.abs(eigenvalues(trace, determinant)[0]))

    def where(self, keep: np.ndarray) -> FixedPoints:
        return FixedPoints(*(values[keep] for values in vars(self).values()))

    def principal(self, size: int) -> np.ndarray:
        """For each member the index of its most stable point, or -1 where it has none."""
        chosen = np.full(size, -1)
        order = np.lexsort((self.radius, self.member))
        members, first = np.unique(self.member[order], return_index=True)
        chosen[members] = order[first]
        return chosen

    def principal_values(self, size: int, name: str) -> np.ndarray:
        """One field of each member's most stable point, or NaN where it has none."""
        return np.append(getattr(self, name), np.nan)[self.principal(size)]


def coexistence_points(model: Model, size: int, closed_form: bool = True) -> FixedPoints:
    """Every point with both species present. ``closed_form=False`` forces the general solver."""
    known = shortcuts.closed_form(model) if closed_form else None
    if known is not None:
        x, y = (np.broadcast_to(value, size) for value in known)
        member = np.flatnonzero(np.isfinite(x + y))
        return FixedPoints.at(model, member, x[member], y[member])

    # Each smooth piece is solved alone, and keeps the points that fall where that piece applies.
    owner, piece = np.divmod(np.arange(size * model.piece_count()), model.piece_count())
    smooth = _members(model, owner).on_piece(piece)
    if shortcuts.has_balance_curve(model):
        usual = _GRID if type(model) in MODELS.values() else _WIDE_GRID
        grid = usual if model.balance_scan is None else model.balance_scan
        found, x, y = _along(smooth, len(owner), lambda m, t: m.balance_curve(t), grid)
    else:
        found, x, y = _in_the_plane(smooth, len(owner))
    member = owner[found]
    keep = np.isfinite(x + y) & (_members(model, member).piece_at(x) == piece[found])
    return FixedPoints.at(model, member[keep], x[keep], y[keep])


def boundary_points(model: Model, size: int) -> FixedPoints:
    """Every point with one species absent, or both."""
    absent, present = np.full(size, -np.inf), np.zeros(size)
    empty = np.flatnonzero(np.maximum(*model.advance_logs(absent, absent)) == -np.inf)
    parts = [(empty, absent[empty], absent[empty])]
    if not shortcuts.has_plain_axes(model):
        parts += [_on_an_axis(model, size, species) for species in (0, 1)]
    else:
        if np.any(model.advance_logs(present, absent)[1] == -np.inf):
            parts.append(_along(model, size, lambda m, t: (t, t - np.inf)))
        next_x, next_y = model.advance_logs(absent, present)
        if np.any((next_x == -np.inf) & (next_y > -np.inf)):
            parts.append(_along(model, size, lambda m, t: (t - np.inf, t)))
    return FixedPoints.at(model, *(np.concatenate(part) for part in zip(*parts, strict=True)))


def _members(model: Model, which: np.ndarray) -> Model:
    """Part of a batch. A single model stands for all its members, and keeps what it has cached."""
    return (
        model.take(which) if any(isinstance(value, np.ndarray) for value in model.values.values()) else model
    )


def _home(model: Model) -> np.ndarray:
    """The logarithms of the model's start, which hints at its units."""
    return np.clip(np.log([density or 1.0 for density in model.start]), -250, 250)


def _edges(centre: float, rings: np.ndarray) -> np.ndarray:
    return np.concatenate([[-_FAR[-1]], centre - rings[::-1], centre + rings, [_FAR[-1]]])


def _step(model: Model, member: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The next logarithms, as one array. A user's step is given flat arrays of one length."""
    shape = np.broadcast_shapes(x.shape, y.shape)
    member, x, y = (np.broadcast_to(values, shape).ravel() for values in (member, x, y))
    result = np.empty((2, len(x)))
    result[0], result[1] = _members(model, member).advance_logs(x, y)
    return result.reshape(2, *shape)


def _in_the_plane(model: Model, size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    def growth(member: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        rates = _step(model, member, x, y)
        rates[0] -= x
        rates[1] -= y
        return rates

    home = _home(model)
    return plane_roots(growth, size, _edges(home[0], _PLANE_RINGS), _edges(home[1], _PLANE_RINGS), home)


def _on_an_axis(model: Model, size: int, species: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The points of one species alone, as the roots of (its growth at t, s) in a strip about s = 0."""

    def state(t: np.ndarray) -> Pair:
        return (t - np.inf, t) if species else (t, t - np.inf)

    def growth(member: np.ndarray, t: np.ndarray, s: np.ndarray) -> np.ndarray:
        after = _step(model, member, *state(t))
        rate = np.where(after[1 - species] == -np.inf, after[species] - t, np.nan)
        return np.array(np.broadcast_arrays(rate, s))

    home = np.array([_home(model)[species], 0.0])
    member, t, _ = plane_roots(growth, size, _edges(home[0], _AXIS_RINGS), np.array([-1.0, 2.0]), home)
    return member, *state(t)


def _drift(model: Model, x: Values, y: Values) -> Pair:
    """How far one step moves each logarithm: 0 for an absent species that stays absent."""
    next_x, next_y = model.advance_logs(x, y)
    by_x, by_y = (
        np.where(new == old, 0.0, np.clip(np.fmax(new, -np.inf) - old, -_STEEP, _STEEP))
        for old, new in ((x, next_x), (y, next_y))
    )
    return by_x, by_y


def _along(
    model: Model, size: int, curve: Curve, grid: np.ndarray = _GRID
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    def family(group: np.ndarray, members: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        chosen = _members(model, group[members])
        # Along a balance curve the two drifts never share a sign, so their difference is 0 only if both are.
        return lambda t: np.subtract(*_drift(chosen, *curve(chosen, t)))

    # A few hundred members at a time keep the scan's arrays small.
    groups = np.array_split(np.arange(size), 1 + size * len(grid) // _SCAN_AT_ONCE)
    found = [all_roots(partial(family, group), len(group), grid) for group in groups]
    member = np.concatenate([group[members] for group, (members, _) in zip(groups, found, strict=True)])
    t = np.concatenate([roots for _, roots in found])
    order = np.lexsort((t, member))
    member, t = member[order], t[order]
    chosen = _members(model, member)
    x, y = np.broadcast_arrays(*curve(chosen, t))
    fixed = np.maximum(*np.abs(_drift(chosen, x, y))) < 1e-7  # A sign also changes at a jump.
    return member[fixed], x[fixed], y[fixed]


def nearest_points(model: Model, x: np.ndarray, y: np.ndarray, within: float = np.inf) -> FixedPoints:
    """For each member, the coexistence point that Newton's method reaches from (x, y), if any.

    A member is given up as soon as a step is longer than ``within``.
    """
    x, y, going = x.copy(), y.copy(), np.flatnonzero(np.isfinite(x + y))
    arrived = np.zeros(len(x), dtype=bool)
    for _ in range(14):
        if not going.size:
            break
        chosen, old_x, old_y = model.take(going), x[going], y[going]
        next_x, next_y = chosen.advance_logs(old_x, old_y)
        xx, xy, yx, yy = chosen.elasticities(old_x, old_y)
        determinant = (xx - 1) * (yy - 1) - xy * yx
        dx = (xy * (next_y - old_y) - (yy - 1) * (next_x - old_x)) / determinant
        dy = (yx * (next_x - old_x) - (xx - 1) * (next_y - old_y)) / determinant
        length = np.hypot(dx, dy)
        damping = 1 / np.maximum(1.0, length)
        x[going], y[going] = old_x + damping * dx, old_y + damping * dy
        arrived[going] = length < 1e-10
        going = going[(length >= 1e-10) & (length <= within)]
    member = np.flatnonzero(arrived)
    return FixedPoints.at(model, member, x[member], y[member])
