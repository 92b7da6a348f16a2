"""The long-run fate of each orbit in a batch. Where the evidence falls short, it is "undecided"."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...models import Model
from ..stability.fixedpoints import NEUTRAL, FixedPoints, coexistence_points, nearest_points
from .orbits import Arrays, watch_orbits
from .orbitstatistics import measure
from .transient import captured, run_transient

KINDS = ("equilibrium", "periodic", "quasi-periodic", "chaotic", "divergent", "extinct", "undecided")
EQUILIBRIUM, PERIODIC, QUASI_PERIODIC, CHAOTIC, DIVERGENT, EXTINCT, UNDECIDED = range(len(KINDS))
FIELDS = (
    "period",
    "cycle_length",
    "lyapunov",
    "pressure",
    "mean_hosts",
    "min_hosts",
    "max_hosts",
    "mean_parasitoids",
    "min_parasitoids",
    "max_parasitoids",
)
_SPECIES = ("hosts", "parasitoids")

_SHORTEST_WINDOW = 100
_THIRTY_DECADES = 30 * np.log(10)
_BEYOND_FLOATS = 690.0


def classify(
    model: Model, start: np.ndarray, transient: int, generations: int, tick: Callable[[int], None]
) -> Arrays:
    """``kind`` (an index into KINDS), each of FIELDS, and the last ``state``, from ``start`` (logarithms)."""
    size = start.shape[1]
    before = run_transient(model, start, transient, tick)
    fate = {name: np.full(size, np.nan) for name in FIELDS}
    fate |= {"kind": np.full(size, UNDECIDED), "state": before["state"].copy()}

    # Settled and runaway orbits leave the batch here, and the longer measuring run is spared them.
    _record_equilibria(fate, captured(model, before["state"]), np.arange(size))
    fate["kind"][
        (fate["kind"] == UNDECIDED) & _runs_away(model, start[0], before["low"], before["high"][0])
    ] = DIVERGENT
    moving = np.flatnonzero(fate["kind"] == UNDECIDED)
    tick((size - len(moving)) * generations)
    if not moving.size:
        return fate

    rest, level = model.take(moving), before["level"][moving]
    seen = watch_orbits(
        rest,
        before["state"][:, moving],
        lambda orbits, members: measure(orbits, generations, level[members]),
        tick,
    )
    low = np.fmin(before["low"][:, moving], np.fmin(*seen["lows"]))
    high = np.fmax(before["high"][:, moving], np.fmax(*seen["highs"]))
    divergent = _runs_away(rest, start[0, moving], low, high[0])
    for name, values in _judge(rest, seen, generations, divergent).items():
        fate[name][..., moving] = values

    late = moving[np.isin(fate["kind"][moving], (UNDECIDED, EQUILIBRIUM, PERIODIC))]
    _record_equilibria(fate, captured(model.take(late), fate["state"][:, late]), late)
    return fate


def _record_equilibria(fate: Arrays, points: FixedPoints, places: np.ndarray) -> None:
    where = places[points.member]
    fate["kind"][where], fate["period"][where], fate["cycle_length"][where] = EQUILIBRIUM, 1.0, np.nan
    fate["lyapunov"][where], fate["pressure"][where] = np.log(points.radius), np.exp(points.y - points.x)
    for species, log_density in zip(_SPECIES, (points.x, points.y), strict=True):
        for statistic in "mean", "min", "max":
            fate[f"{statistic}_{species}"][where] = np.exp(log_density)


def _judge(model: Model, seen: Arrays, generations: int, divergent: np.ndarray) -> Arrays:
    means, lyapunov, state = seen["means"], seen["lyapunov"], seen["states"][-1]
    mean_drift = np.abs(np.log(means[:, 2] / means[:, 1]))
    swing_drift = np.abs(np.log(seen["variance"][2] / seen["variance"][1]))
    e_folds = lyapunov * generations
    many_cycles = (seen["frequency"] * generations >= 8) & (generations >= _SHORTEST_WINDOW)

    returned = (seen["return_gap"] < 1e-12) | ((seen["return_gap"] < 1e-8) & (e_folds[0] < -1))
    returned &= (mean_drift < 0.01).all(axis=0) | (seen["return_time"] * 20 > generations)
    # Shear between neighbouring closed curves grows a disturbance linearly, which reads as about 2.3 e-folds
    # over the window, and at the rate of 1.3 in its second half.
    no_growth = (e_folds[0] > -1) & (e_folds[0] < 4) & (e_folds[2] < 2)
    steady = many_cycles & no_growth & (mean_drift < 2e-3).all(axis=0) & (swing_drift < 0.01)
    steady[steady] = _is_no_slow_spiral(
        model.take(steady), np.log(means[:, 0, steady]), swing_drift[steady] / (generations / 2)
    )
    chaotic = many_cycles & (e_folds[0] > 8) & (e_folds[1:] > 2).all(axis=0) & (swing_drift < 1)
    gone = _dies_out(seen, mean_drift, generations)
    negative = np.isnan(state).any(axis=0)
    kind = np.select(
        [
            divergent,
            negative | gone.any(axis=0),
            returned & (seen["return_time"] == 1),
            returned,
            steady,
            chaotic,
        ],
        [DIVERGENT, EXTINCT, EQUILIBRIUM, PERIODIC, QUASI_PERIODIC, CHAOTIC],
        UNDECIDED,
    )

    void = divergent | negative
    statistics = {
        "mean": means[:, 0],
        "min": np.exp(np.fmin(*seen["lows"])),
        "max": np.exp(np.fmax(*seen["highs"])),
    }
    fate = {
        f"{statistic}_{species}": np.where(void, np.nan, np.where(gone[index], 0.0, values[index]))
        for statistic, values in statistics.items()
        for index, species in enumerate(_SPECIES)
    }
    alive = (kind != DIVERGENT) & (kind != EXTINCT)
    cycle = np.where(alive & (seen["frequency"] * generations >= 3), 1 / seen["frequency"], np.nan)
    exact = (kind == PERIODIC) | (kind == EQUILIBRIUM)
    turns = np.round(seen["return_time"] / cycle)
    return fate | {
        "kind": kind,
        "state": state,
        "period": np.select([exact, kind == QUASI_PERIODIC], [seen["return_time"], cycle], np.nan),
        "cycle_length": np.select([kind == EQUILIBRIUM, exact], [np.nan, seen["return_time"] / turns], cycle),
        "lyapunov": np.where(alive, lyapunov[0], np.nan),
        "pressure": np.where(fate["mean_hosts"] > 0, fate["mean_parasitoids"] / fate["mean_hosts"], np.nan),
    }


def _is_no_slow_spiral(model: Model, centre: np.ndarray, drift: np.ndarray) -> np.ndarray:
    """Whether the swings hold far steadier than they would in a spiral about the equilibrium inside them."""
    points = nearest_points(model, *centre)
    rate = np.abs(np.log(points.radius))
    cycles = np.ones(len(drift), dtype=bool)
    cycles[points.member] = (rate <= NEUTRAL) | (drift[points.member] < 0.1 * rate)
    return cycles


def _dies_out(seen: Arrays, mean_drift: np.ndarray, generations: int) -> np.ndarray:
    """For each species: is it absent, or falling all the while as the other holds steady or falls too?

    A deep trough is no extinction, since there the other species is on its way up.
    """
    (first, middle, last), (early_peak, late_peak) = seen["states"], seen["highs"]
    falling = (middle < first) & (last < middle) & (late_peak < early_peak - 3) & (last < late_peak - 3)
    falling &= generations >= _SHORTEST_WINDOW
    absent = late_peak == -np.inf
    settled = absent | falling | (mean_drift < 0.1)
    return absent | (falling & settled[::-1])


def _runs_away(model: Model, start: np.ndarray, low: np.ndarray, peak: np.ndarray) -> np.ndarray:
    """Whether hosts with no ceiling have risen, or crashed with their parasitoids, by 30 decades.

    Where a stable point might yet pull them back, they must pass the range of floats.
    """
    size = len(start)
    unlimited = model.advance_logs(np.full(size, 600.0), np.full(size, -np.inf))[0] > 600
    top, bottom = np.maximum(start, 0.0), np.minimum(start, 0.0)
    crashed = (low[0] < bottom - _THIRTY_DECADES) & (low[1] < -_THIRTY_DECADES)
    wild = np.flatnonzero(unlimited & (crashed | (peak > top + _THIRTY_DECADES)))
    divergent = peak == np.inf
    if wild.size:
        points = coexistence_points(model.take(wild), len(wild))
        rise = peak[wild] - np.fmax(top[wild], points.principal_values(len(wild), "x"))
        held = points.principal_values(len(wild), "radius") <= 1 + NEUTRAL
        divergent[wild] |= np.where(held, rise > _BEYOND_FLOATS, crashed[wild] | (rise > _THIRTY_DECADES))
    return divergent
