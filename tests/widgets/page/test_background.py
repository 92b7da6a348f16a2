import asyncio
import threading

import hpwidgets as hp
from hpwidgets.widgets.views.base.heavy import HeavyView
from tests.widgets.helpers import page_text


class Gated(HeavyView):
    """Its fine stage works until the gate opens."""

    def __init__(self, state):
        self.gate, self.shown, self.finished = threading.Event(), [], []
        super().__init__(state)

    def stages(self):
        m = self.state.model.m

        def fine(progress):
            while not self.gate.wait(0.005):
                progress(0.5)
            progress(1.0)
            if m == 2:
                raise ValueError("too steep")
            self.finished.append(m)
            return "fine", m

        return [lambda progress: ("coarse", m), fine]

    def draw(self):
        assert threading.current_thread() is threading.main_thread()
        if self.result:
            self.shown.append(self.result)
            self.table = {"stage": [self.result[0]]}


async def until(condition):
    async with asyncio.timeout(30):
        while not condition():
            await asyncio.sleep(0.005)


def rendered(view):
    view.on_page_event({"event": "rendered"})
    return view


def test_a_newer_request_cancels_an_older_one():
    async def scenario():
        view = rendered(Gated(hp.Hill(m=0.5)))
        await until(lambda: view.shown)
        assert "hp-busy" in view._dom_classes
        view.state.set(m=0.6)
        assert "hp-stale" in view._dom_classes
        view.gate.set()
        await until(lambda: not view.busy)
        assert view.shown == [("coarse", 0.5), ("coarse", 0.6), ("fine", 0.6)]
        assert view.finished == [0.6]
        assert not {"hp-busy", "hp-stale"} & set(view._dom_classes)

    asyncio.run(scenario())


def test_hiding_stops_the_work_and_showing_resumes_it():
    async def scenario():
        view = rendered(Gated(hp.Hill(m=0.5)))
        await until(lambda: view.shown)
        view.active = False
        other = rendered(Gated(hp.Hill()))
        other.gate.set()
        await until(lambda: not other.busy)  # The one worker is free again.
        view.gate.set()
        view.active = True
        await until(lambda: not view.busy)
        assert view.finished == [0.5]

    asyncio.run(scenario())


def test_a_failing_stage_is_shown():
    async def scenario():
        view = rendered(Gated(hp.Hill(m=2)))
        view.gate.set()
        await until(lambda: not view.busy)
        assert "too steep" in page_text(view)

    asyncio.run(scenario())


def test_a_table_is_complete_even_if_the_view_was_never_on_a_page():
    async def scenario():
        view = Gated(hp.Hill())
        view.gate.set()
        assert view.busy
        assert list(view.to_frame().stage) == ["fine"]

    asyncio.run(scenario())
