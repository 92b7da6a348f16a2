"""Ctrl-C at seeded places in long calls, and changes from two threads at once."""

import asyncio
import itertools
import os
import random
import sys
import threading

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import hpwidgets as hp
from hpwidgets.widgets.keeping.keeper import keeper
from hpwidgets.widgets.page.component import Component, descendants
from hpwidgets.widgets.page.updates import updates

POINTS = int(os.environ.get("HPWIDGETS_INTERRUPTS", "4"))


def run_until(action, limit):
    """Interrupt the action as it enters its ``limit``-th function. Returns how many it entered."""
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        # Python itself ignores what is raised in a finaliser, in a weak reference's callback or on closing.
        if frame.f_code.co_flags & 0x20 or not any(
            name in frame.f_code.co_filename for name in ("hpwidgets", "traitlets", "widget.py", "contextlib")
        ):
            return
        if "__del__" in (frame.f_code.co_name, frame.f_back.f_code.co_name):
            return
        count += 1
        if count == limit:
            raise KeyboardInterrupt

    sys.settrace(trace)
    try:
        action()
    finally:
        sys.settrace(None)
    return count


def interrupted(make, action):
    """Fresh subjects, each with the action cut short somewhere else. Tracebacks are kept, as in IPython."""
    for _ in range(2):  # The first fills caches.
        subject = make()
        total = run_until(lambda: action(subject), 0)  # noqa: B023
    for limit in random.Random(total % 2).sample(range(1, total + 1), min(POINTS, total)):
        subject = make()
        try:
            assert run_until(lambda: action(subject), limit) < limit, "the interrupt was swallowed"  # noqa: B023
        except KeyboardInterrupt as interrupt:
            assert is_free(updates.lock), interrupt  # noqa: PT017
            assert not updates.is_gathering
            yield subject


def is_free(lock):
    got = []
    thread = threading.Thread(target=lambda: got.append(lock.acquire(blocking=False) and not lock.release()))
    thread.start()
    thread.join()
    return got[0]


def small_map():
    return hp.RegimeMap(hp.State(hp.May()), "r", "k", (1.5, 2), (0.3, 0.6))


def lattice(state=None, **settings):
    return hp.LatticeView(state or hp.May(), **{"size": 8, "warm_up": 5} | settings)


def dashboard(model=None):
    tabs = {"Curve": lambda state: hp.StabilityCurve(state, "r", 1.5, 3)}
    return hp.Explorer(model or hp.May(), tabs=tabs, name="lab")


def assert_in_step(lab):
    """Every view and box of a dashboard is as those of a new one with the same state."""
    lab.state.set()
    fresh = dashboard()
    fresh.load_json(lab.to_json())
    for kind in hp.TimeSeries, hp.PhasePlane, hp.StabilityCurve:
        view, other = lab.view(kind), fresh.view(kind)
        assert view.active
        assert view.error is None
        assert_frame_equal(view.to_frame(), other.to_frame())
        assert [(axis.scale.min, axis.scale.max) for axis in view.plots[0].figure.axes] == [
            (axis.scale.min, axis.scale.max) for axis in other.plots[0].figure.axes
        ]
    typed = [
        [box.value for box in descendants(item.controls) if "hp-number" in getattr(box, "_dom_classes", ())]
        for item in (lab, fresh)
    ]
    assert typed[0] == typed[1]


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{"k": 0.4, "h0": 7}, {"model": hp.Beddington(), "h0": 7}])
def test_a_change_is_whole_and_every_component_follows(changes):
    for lab in interrupted(dashboard, lambda lab: lab.state.set(**changes)):
        assert (lab.state.h0 == 7) == (lab.state.model != hp.May())
        assert_in_step(lab)


@pytest.mark.slow
def test_loading():
    source = dashboard(hp.Beddington())
    source.state.set(h0=3, log=True)
    saved = source.to_json()
    for lab in interrupted(dashboard, lambda lab: lab.load_json(saved)):
        assert_in_step(lab)
        lab.load_json(saved)
        assert lab.to_json() == saved


@pytest.mark.slow
@pytest.mark.parametrize("kind", [hp.Explorer, hp.FitLab, hp.LatticeView, hp.TimeSeries])
def test_a_constructor_leaves_nothing_behind(kind, live_widgets):
    state = hp.State(hp.May())
    other = kind(state.model)  # It keeps the shared widgets open.
    state.set()

    def followers():
        return [item for item in state.listeners() if isinstance(getattr(item, "__self__", None), Component)]

    def make():
        state.set()
        return live_widgets(), len(keeper.parts)

    for before in interrupted(make, lambda _: kind(state.model if kind is hp.FitLab else state).close):
        assert (live_widgets(), len(keeper.parts)) == before
        assert followers() == []
    assert other.is_open


def test_the_lattice_steps_and_is_configured():
    def act(view):
        view.step()
        view.configure(size=6, mu_hosts=0.5)

    for view in interrupted(lattice, act):
        grid = view.grid()
        assert (view.size, view.mu_hosts == 0.5) in ((8, False), (6, True))
        fresh = lattice(size=view.size, mu_hosts=view.mu_hosts, warm_up=view.result.now.generation)
        np.testing.assert_array_equal(grid, fresh.grid())
        assert view.error is None
        assert not view.busy


@pytest.mark.slow
def test_a_fit_can_be_started_again():
    def make():
        return hp.FitLab(method="one-step")

    whole = make()
    whole.panel.fit()
    for lab in itertools.islice(interrupted(make, lambda lab: lab.panel.fit()), POINTS // 2):
        lab.panel.fit()
        assert lab.panel.error is None
        assert lab.state.model.values == pytest.approx(whole.state.model.values, rel=1e-3)


@pytest.mark.slow
def test_a_map_on_a_page_finishes_by_itself():
    expected = small_map().to_frame()

    def shown():
        view = small_map()
        view.on_page_event({"event": "rendered"})
        return view

    async def scenario():
        for view in itertools.islice(interrupted(shown, lambda view: view.to_frame()), POINTS // 4):
            async with asyncio.timeout(60):
                await asyncio.sleep(0)
                while view.busy:
                    await asyncio.sleep(0.01)
            assert view.error is None
            assert "refining" not in view.summary
            assert_frame_equal(view.to_frame(), expected)

    asyncio.run(scenario())


def test_a_slow_observer_is_not_run_again():
    state, calls = hp.State(hp.May()), []

    def slow(change):
        calls.append(change["new"])
        raise KeyboardInterrupt

    state.observe(slow, "h0")
    view = hp.TimeSeries(state)
    with pytest.raises(KeyboardInterrupt):
        state.h0 = 7
    assert view.to_frame().iloc[0].tolist().count(pytest.approx(7)) == 1
    assert calls == [7]


def test_threads_neither_tear_nor_lose_changes():
    state, problems = hp.State(hp.May(), h0=1, p0=1, generations=10), []
    view, controls = hp.TimeSeries(state), hp.Controls(state)
    box = next(item for item in descendants(controls) if getattr(item, "description", "") == "Value of k")
    state.observe(lambda _: state.h0 == state.p0 or problems.append("torn"))
    values = random.Random(0).sample(range(101, 200), 30)

    def write(change, read):
        for value in values:
            change(value / 100)
            if read() != value / 100:
                problems.append("lost")

    def read():
        for _ in range(1500):
            if (run := state.run).hosts[0] != run.parasitoids[0]:
                problems.append("torn run")

    jobs = [
        lambda: write(lambda value: state.set(r=value), lambda: state.model.r),
        lambda: write(lambda value: box.set_state({"value": str(value)}), lambda: state.model.k),
        lambda: write(lambda value: state.set(h0=value, p0=value), lambda: state.h0),
        read,
    ]
    threads = [threading.Thread(target=job, daemon=True) for job in jobs]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join(60)
    finally:
        sys.setswitchinterval(interval)
    assert not any(thread.is_alive() for thread in threads)
    assert problems == []
    last = values[-1] / 100
    np.testing.assert_array_equal(state.run.hosts, hp.simulate(hp.May(r=last, k=last), last, last, 10).hosts)
    fresh = hp.TimeSeries(hp.State(state.model, last, last, 10))
    np.testing.assert_array_equal(view.plots[0].figure.marks[-1].y, fresh.plots[0].figure.marks[-1].y)
    assert float(box.value) == last
