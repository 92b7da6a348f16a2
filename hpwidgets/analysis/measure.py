"""Running statistics of a batch of orbits, in memory that does not grow with the generations.

Averages are weighted Birkhoff averages: the weight exp(-1/(t(1 - t))) fades smoothly to 0 at both ends
of the window, so that on a periodic or quasi-periodic orbit they converge faster than any power of
its length, where a plain mean converges as 1/n.
"""

from __future__ import annotations

import numpy as np

from .orbits import GROUP, Arrays, Orbits

LONGEST_PERIOD = 1000
_NEAR_RETURN = 1e-5


def measure(orbits: Orbits, generations: int, level: np.ndarray) -> Arrays:
    """Statistics over the next ``generations``, most of them for each half too, to show any drift.

    Entries that start with an axis of 3 hold the whole window, then its first and second halves.
    ``level`` is a parasitoid density that the orbit passes upwards once in each cycle.
    """
    size = orbits.size
    means, squares, cycles = np.zeros((2, 3, size)), np.zeros((3, size)), np.zeros((3, size))
    total = np.zeros((3, 1))
    tangent = _Tangent(size)
    returns = _Returns(orbits, generations)
    states, lows, highs = [orbits.as_logs(orbits.state)], [], []
    middle = generations // 2
    for first, length in (0, middle), (middle, generations - middle):
        for done, block in orbits.blocks(length):
            rows = first + done + np.arange(block.shape[1] - 1)
            weights = _weights(rows, middle, generations)
            total += weights.sum(axis=1, keepdims=True)
            densities = orbits.as_densities(block)
            means += weights @ densities[:, 1:]
            squares += weights @ np.square(densities[1, 1:] - level)
            above = densities[1] > level
            cycles += weights @ (above[1:] > above[:-1]).astype(float)
            tangent.follow(orbits, block, weights)
            returns.look(block, rows[0])
        low, high = orbits.forget()
        states.append(orbits.as_logs(orbits.state))
        lows.append(low)
        highs.append(high)
    means /= total
    return {
        "means": means,
        "variance": squares / total - np.square(means[1] - level),
        "frequency": cycles[0] / total[0],
        "lyapunov": tangent.growth / total,
        "return_time": returns.time,
        "return_gap": returns.gap,
        "states": np.array(states),
        "lows": np.array(lows),
        "highs": np.array(highs),
    }


def _weights(rows: np.ndarray, middle: int, generations: int) -> np.ndarray:
    starts, lengths = (
        np.array([[0], [0], [middle]]),
        np.array([[generations], [middle], [generations - middle]]),
    )
    t = (rows + 0.5 - starts) / lengths
    return np.where((t > 0) & (t < 1), np.exp(-1 / (t * (1 - t))), 0.0)


class _Tangent:
    """A tiny disturbance carried along each orbit. Its mean growth is the largest Lyapunov exponent."""

    def __init__(self, size: int) -> None:
        self.u, self.v = np.full(size, 0.6), np.full(size, 0.8)
        self.growth = np.zeros((3, size))

    def follow(self, orbits: Orbits, block: np.ndarray, weights: np.ndarray) -> None:
        xx, xy, yx, yy = (np.broadcast_to(entry, block[0, 1:].shape) for entry in orbits.derivatives(block))
        u, v = self.u, self.v
        firsts = np.arange(0, len(xx), GROUP)
        lengths = np.empty((len(firsts), orbits.size))
        for group, first in enumerate(firsts.tolist()):
            for row in range(first, min(first + GROUP, len(xx))):
                u, v = xx[row] * u + xy[row] * v, yx[row] * u + yy[row] * v
            # The speck revives a disturbance that a flat stretch of the map has wiped out.
            v += 1e-150
            length = lengths[group] = np.sqrt(u * u + v * v)
            u /= length
            v /= length
        self.u, self.v = u, v
        group_weights = np.add.reduceat(weights, firsts, axis=1) / np.diff(firsts, append=len(xx))
        self.growth += group_weights @ np.log(lengths)


class _Returns:
    """When each orbit first comes back close to a state late in the window, and how close."""

    def __init__(self, orbits: Orbits, generations: int) -> None:
        self.orbits = orbits
        self.begin = generations - min(LONGEST_PERIOD, generations // 4)
        self.time, self.gap = np.zeros(orbits.size), np.full(orbits.size, np.inf)

    def look(self, block: np.ndarray, done: int) -> None:
        skip = self.begin - done
        if skip >= block.shape[1] - 1:
            return
        if skip >= 0:
            self.anchor = block[:, skip].copy()
            self.scale = np.ones_like(self.anchor) if self.orbits.logs else self.anchor
        skip = max(skip, 0)
        later = block[:, skip + 1 :]
        close = np.abs(later[0] - self.anchor[0]) < _NEAR_RETURN * self.scale[0]
        members = np.flatnonzero(close.any(axis=0) & (self.time == 0))
        if members.size:
            anchor, scale = self.anchor[:, None, members], self.scale[:, None, members]
            gaps = (np.abs(later[..., members] - anchor) / scale).max(axis=0)
            first = (gaps < _NEAR_RETURN).argmax(axis=0)
            gap = gaps[first, np.arange(len(members))]
            back = gap < _NEAR_RETURN
            self.time[members[back]] = done + skip + 1 + first[back] - self.begin
            self.gap[members[back]] = gap[back]
