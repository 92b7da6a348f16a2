"""Where one orbit ends up."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, cast

import numpy as np

from ...models import Model
from ...models.logmath import quietly
from ..inputs import check_count, check_start
from ..progress import Progress, ProgressOption
from ..results import Record
from .classify import CHAOTIC, FIELDS, KINDS, UNDECIDED, classify
from .orbits import Arrays

Kind = Literal["equilibrium", "periodic", "quasi-periodic", "chaotic", "divergent", "extinct", "undecided"]

# Unless told how long to run, the run goes on through these (transient, window) pairs until it is decided.
_SCHEDULE = ((2_000, 4_000), (4_000, 16_000), (8_000, 48_000))
_ENSEMBLE = 128


@dataclass(frozen=True, repr=False)
class Attractor(Record):
    """The long-run fate of an orbit. A number that does not apply is NaN.

    Attributes
    ----------
    period
        Generations until the orbit repeats: 1 at an equilibrium, a whole number if periodic, and the
        mean length of a cycle if quasi-periodic.
    cycle_length
        Mean generations from one parasitoid outbreak to the next, for chaos too.
    lyapunov
        The largest Lyapunov exponent, per generation.
    pressure
        Mean parasitoids over mean hosts.

    If ``kind`` is "undecided", the numbers describe the last stretch that was run.
    """

    kind: Kind
    period: float
    cycle_length: float
    lyapunov: float
    pressure: float
    mean_hosts: float
    min_hosts: float
    max_hosts: float
    mean_parasitoids: float
    min_parasitoids: float
    max_parasitoids: float

    @property
    def message(self) -> str:
        """The fate in one sentence."""
        span = f"hosts range from {self.min_hosts:.3g} to {self.max_hosts:.3g}"
        match self.kind:
            case "equilibrium":
                return f"The run settles at H = {self.mean_hosts:.4g}, P = {self.mean_parasitoids:.4g}."
            case "periodic":
                return f"The run repeats exactly every {self.period:.0f} generations; {span}."
            case "quasi-periodic":
                return f"The run cycles every {self.period:.4g} generations, never quite repeating; {span}."
            case "chaotic":
                return f"The run is chaotic (Lyapunov exponent {self.lyapunov:+.2g}); {span}."
            case "divergent":
                return "The run never settles: its densities or their swings grow without bound."
            case "extinct" if math.isnan(self.mean_hosts):
                return "The hosts overshoot to a negative density, which ends the run."
            case "extinct" if self.mean_hosts > 0:
                return f"The parasitoids die out, leaving {self.mean_hosts:.4g} hosts on average."
            case "extinct":
                return "The hosts die out." if self.mean_parasitoids > 0 else "Both species die out."
        return "Undecided: the run was still changing when it stopped. A longer one may tell."

    def row(self) -> dict[str, Any]:
        return dict(vars(self))

    def __repr__(self) -> str:
        return f"Attractor ({self.kind}). {self.message}"


@quietly
def attractor(
    model: Model,
    h0: float | None = None,
    p0: float | None = None,
    transient: int | None = None,
    generations: int | None = None,
    *,
    progress: ProgressOption = None,
) -> Attractor:
    """Run ``model`` from ``h0``, ``p0`` and say where it ends up.

    By default the run goes on until its fate is clear, for at most about 80,000 generations. Give
    ``transient`` or ``generations`` to discard and to measure just that many, as :func:`sweep` does.
    """
    state = np.log(np.array(check_start(model, h0, p0)))[:, None]
    schedule: tuple[tuple[int, int], ...] = _SCHEDULE
    if transient is not None or generations is not None:
        transient = check_count("transient", _SCHEDULE[0][0] if transient is None else transient)
        generations = check_count("generations", _SCHEDULE[0][1] if generations is None else generations, 2)
        schedule = ((transient, generations),)

    with Progress(progress, sum(map(sum, schedule)), "Attractor") as report:
        for lengths in schedule:
            fate = classify(model, state, *lengths, report.tick)
            state = fate["state"]
            if schedule is _SCHEDULE and fate["kind"][0] == CHAOTIC:
                _average_over_ensemble(model, fate, lambda amount: report.tick(amount / _ENSEMBLE))
            if fate["kind"][0] != UNDECIDED:
                break
    numbers = {name: float(fate[name][0]) for name in FIELDS}
    if math.isfinite(numbers["period"]) and KINDS[fate["kind"][0]] != "quasi-periodic":
        numbers["period"] = int(numbers["period"])
    return Attractor(cast(Kind, KINDS[fate["kind"][0]]), **numbers)


def _average_over_ensemble(model: Model, fate: Arrays, tick: Callable[[int], None]) -> None:
    """Sharpen a chaotic orbit's averages with many neighbours, which cost little more than one.

    If some of them settle, the chaos may be only a long transient, and the fate is left open.
    """
    nudges = 1e-6 * np.random.default_rng(0).standard_normal((2, _ENSEMBLE))
    many = classify(model, fate["state"] + nudges, *_SCHEDULE[0], tick)
    if not np.isin(many["kind"], (CHAOTIC, UNDECIDED)).all():
        fate["kind"][0] = UNDECIDED
        return
    for name in FIELDS:
        combine = {"min": np.min, "max": np.max}.get(name.partition("_")[0], np.mean)
        fate[name][0] = combine(many[name])
    fate["pressure"] = fate["mean_parasitoids"] / fate["mean_hosts"]
