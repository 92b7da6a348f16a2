"""Many runs with luck beside a plain NumPy loop of the same steps, in processor time."""

import time
from functools import partial
from statistics import median

import numpy as np

import hpwidgets as hp
from tests.benchmarks.report import Figure

R, K, A, START = 2.0, 30.0, 0.08, (14.0, 5.0)
RUNS, GENERATIONS = 10_000, 500
CASES = {"whole insects": (30, 0.0), "good and bad years": (None, 0.1), "both": (30, 0.1)}


def ours(area, sigma, runs=RUNS):
    model = hp.Beddington(r=R, K=K, a=A, c=1)
    return hp.persistence(model, *START, area, runs, GENERATIONS, noise={"r": sigma}, progress=False).survival


def plain(area, sigma):
    random = np.random.default_rng(0)
    h, p = np.full(RUNS, START[0]), np.full(RUNS, START[1])
    alive, survival = np.ones(RUNS, dtype=bool), [1.0]
    for _ in range(GENERATIONS):
        r = R * np.exp(sigma * random.standard_normal(RUNS)) if sigma else R
        escape = np.exp(-A * p)
        h, p = h * r ** (1 - h / K) * escape, h * (1 - escape)
        if area:
            h, p = random.poisson(area * h) / area, random.poisson(area * p) / area
        alive &= (h > 0) & (p > 0)
        survival.append(alive.mean())
    return survival


def seconds(*works, rounds=3):
    def timed(work):
        began = time.process_time()
        work()
        return time.process_time() - began

    return map(median, zip(*([timed(work) for work in works] for _ in range(rounds)), strict=True))


def measure():
    for name, case in CASES.items():
        own, loop = seconds(partial(ours, *case), partial(plain, *case))
        detail = f"{own:.2f} s against {loop:.2f} s; {ours(*case)[-1]:.0%} of runs last"
        yield Figure(
            f"10,000 × 500 replicates beside a plain loop: {name}", own / loop, at_most=3, detail=detail
        )
    usual, larger, huge = seconds(
        partial(ours, 30, 0), partial(ours, 30, 0, 10 * RUNS), partial(ours, 1e30, 0)
    )
    yield Figure("Ten times the runs", larger / usual, at_most=11, detail=f"{larger:.2f} s")
    yield Figure("A habitat of 10³⁰ beside one of 30", huge / usual, at_most=1.5, detail=f"{huge:.2f} s")
