"""What a slider's move sends to the page, and in which order."""

import asyncio
from types import SimpleNamespace

import ipywidgets as w
import numpy as np
import pytest

import hpwidgets as hp
from hpwidgets.widgets.page.component import descendants
from hpwidgets.widgets.page.updates import updates
from tests.widgets.helpers import find, marks, page_text


class Page:
    """Stands in for a page that has the given views of a dashboard in sight."""

    def __init__(self, lab, in_sight):
        self.lab, self.batches = lab, []
        updates.listen(SimpleNamespace(comm=True, send=lambda content, _: self.batches.append(content)))
        updates.watch([view.page_number for view in in_sight])

    def move(self, r):
        find(self.lab.controls, w.FloatSlider, "<i>r</i>").set_state({"value": r})

    def batches_with(self, part):
        own = {widget.model_id for widget in descendants(part)}
        return [at for at, batch in enumerate(self.batches) if own & {x["id"] for x in batch["changes"]}]

    async def has_all_plots(self):
        async with asyncio.timeout(30):
            while not any(batch["more"] for batch in self.batches):
                await asyncio.sleep(0)


@pytest.fixture(autouse=True)
def _leave_the_page(monkeypatch):
    monkeypatch.setattr("hpwidgets.widgets.page.updates._PATIENCE_SECONDS", 60)
    yield
    updates.catch_up()
    updates.listen(None)
    updates.watch(())


def figures(view):
    return [plot.figure for plot in view.plots]


def test_plots_in_sight_wait_for_no_word_from_the_page_and_words_come_last():
    kinds = [hp.TimeSeries, hp.PhasePlane, hp.Eigenvalues, hp.JuryTriangle]
    lab = hp.Explorer(hp.May(), views=kinds, tabs={})
    first, second, third, unseen = map(lab.view, kinds)
    page, words = Page(lab, [first, second, third]), page_text(lab.views)

    async def drag():
        page.move(3.0)
        assert len(page.batches) == 1
        await page.has_all_plots()
        assert page_text(lab.views) == words
        updates.catch_up()

    asyncio.run(drag())
    assert [(x["first"], x["more"]) for x in page.batches] == [(True, False), (False, True), (False, False)]
    assert [page.batches_with(figures(x)) for x in (first, second, third, unseen)] == [[0], [1], [1], [2]]
    assert [page_text(lab.view(kind)) for kind in kinds] == [page_text(kind(hp.May(r=3))) for kind in kinds]


def test_moves_that_come_at_once_draw_the_other_plots_only_for_the_last():
    lab = hp.Explorer(hp.May(), tabs={})
    views = lab.view(hp.TimeSeries), lab.view(hp.PhasePlane)
    page = Page(lab, views)

    async def drag():
        for r in 2.5, 3.0, 3.5:
            page.move(r)
        await page.has_all_plots()
        updates.catch_up()

    asyncio.run(drag())
    assert [page.batches_with(figures(view)) for view in views] == [[0, 1, 2], [3]]
    for view in views:
        fresh = type(view)(hp.May(r=3.5))
        assert page_text(view) == page_text(fresh)
        for shown, right in zip(marks(view), marks(fresh), strict=True):
            np.testing.assert_array_equal(shown.y, right.y)


def test_compared_runs_get_their_common_axis_in_one_redraw():
    views = [hp.TimeSeries, lambda state: hp.Comparison(state, hp.NicholsonBailey())]
    lab = hp.Explorer(hp.May(), views=views, tabs={}, verdict=False)
    page, before = Page(lab, lab.views), lab.views[0].plots[0].spans["y"]

    async def drag():
        page.move(4.5)
        await page.has_all_plots()
        updates.catch_up()

    asyncio.run(drag())
    assert [page.batches_with(figures(view)) for view in lab.views] == [[0], [1]]
    assert lab.views[0].plots[0].spans["y"] == lab.views[1].plots[0].spans["y"] != before


def test_a_second_heavy_view_holds_up_no_quick_plot():
    lab = hp.Explorer(hp.May(), views=[hp.TimeSeries, hp.StabilityCurve, hp.OrbitDiagram], tabs={})
    heavy = lab.view(hp.OrbitDiagram)
    page = Page(lab, [lab.view(hp.TimeSeries), heavy, lab.view(hp.StabilityCurve)])

    async def drag():
        page.move(3.0)
        await page.has_all_plots()
        assert page.batches_with(heavy) == []
        updates.catch_up()
        assert page.batches_with(heavy) == [2]

    asyncio.run(drag())
