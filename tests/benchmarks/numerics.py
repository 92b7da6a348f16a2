"""The core's speed beside pynamicalsys, how it scales, and its memory."""

import subprocess
import sys
import time
from statistics import median

import numpy as np

import hpwidgets as hp
from tests.benchmarks.report import Figure

MODEL, START = hp.Extended(), (10.0, 1.0)
VALUES = np.geomspace(0.01, 1000, 1000)

_MAP = """
import threading, time, numpy as np, psutil, hpwidgets as hp
process = psutil.Process()
sizes = [process.memory_info().rss]
def watch():
    while True:
        sizes.append(process.memory_info().rss)
        time.sleep(0.002)
threading.Thread(target=watch, daemon=True).start()
hp.sweep(hp.Extended(), {"a": np.geomspace(0.01, 1000, 256), "r": np.linspace(1, 10, 256)}, 10, 1)
print(max(sizes) - sizes[0])
"""


def timed(work):
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def medians(*works, rounds=7):
    """Each work in turn, so that a change in the machine's pace falls on all alike."""
    times = [[timed(work)[0] for work in works] for _ in range(rounds)]
    return [median(column) for column in zip(*times, strict=True)]


def diagram(values=VALUES, scale=1):
    return hp.orbit_diagram(MODEL, "a", values, *START, 1500 * scale, 500 * scale, progress=False).hosts


def exponents(values=VALUES, scale=1):
    return hp.sweep(MODEL, {"a": values}, *START, 500 * scale, 1500 * scale, progress=False).lyapunov


def beside_the_peer():
    from tests.benchmarks import peer

    def theirs():
        return peer.orbit_diagram(MODEL, VALUES, START, 1500, 500)

    (our_first, ours), (their_first, expected) = timed(diagram), timed(theirs)
    gap = np.abs(ours / expected - 1).max()
    assert gap < 1e-6, f"the orbit diagrams differ by {gap:g}"
    our_time, their_time = medians(diagram, theirs)
    detail = f"{our_time * 1e3:.0f} ms against {their_time * 1e3:.0f} ms; every number within {gap:.0e}"
    yield Figure(
        "Orbit diagram, 1,000 × 2,000, against the warm peer",
        their_time / our_time,
        at_least=5,
        detail=detail,
    )
    detail = f"{our_first * 1e3:.0f} ms against {their_first:.1f} s"
    yield Figure(
        "The same, first call against first call", their_first / our_first, at_least=30, detail=detail
    )

    def their_exponents():
        return peer.lyapunov(MODEL, VALUES, START, 500, 1500)

    # The peer takes a plain mean, whose error falls only as 1/n.
    gap = np.abs(exponents() - their_exponents()).max()
    assert gap < 0.01, f"the exponents differ by {gap:g}"
    our_time, their_time = medians(exponents, their_exponents)
    detail = f"{our_time * 1e3:.0f} ms against {their_time * 1e3:.0f} ms; exponents within {gap:.0e}"
    yield Figure(
        "Lyapunov sweep of that size, against the warm peer", their_time / our_time, at_least=8, detail=detail
    )


def scaling():
    more = np.geomspace(0.01, 1000, 10_000)
    for name, work in ("Orbit diagram", diagram), ("Sweep", exponents):
        base, longer, wider = medians(
            work, lambda work=work: work(scale=10), lambda work=work: work(more), rounds=5
        )
        yield Figure(f"{name}: time for ten times the generations", longer / base, at_most=11)
        yield Figure(f"{name}: time for ten times the values", wider / base, at_most=11)


def measure():
    yield from beside_the_peer()
    yield from scaling()
    seconds, done = timed(
        lambda: subprocess.run([sys.executable, "-c", _MAP], capture_output=True, check=True)
    )
    detail = f"peak resident memory above that before the call; it takes {seconds:.0f} s"
    yield Figure("256 × 256 regime map", int(done.stdout) / 1e6, "MB", at_most=200, detail=detail)
