"""What a lesson costs on the wire."""

import pytest
from playwright.sync_api import expect

from tests.browser.harness import Server, Tab
from tests.browser.wire import FIRST_VISIT_MEGABYTES, Wire

pytestmark = pytest.mark.slow


def test_a_first_visit_is_light_and_a_second_lesson_almost_free(browser, tmp_path):
    with Server.hpwidgets(tmp_path) as server, Wire(server.url) as wire:
        tab = Tab(browser, f"{wire.url}voila/render/01-nicholson-bailey.ipynb").ready()
        first = wire.megabytes
        assert 0.5 < first <= FIRST_VISIT_MEGABYTES
        # More would mean that the bundles no longer find the chunks of Voila or of a widget library.
        assert tab.page.evaluate("performance.getEntriesByType('resource').length") < 45
        assert tab.page.evaluate("!String(addEventListener).includes('federated')"), "Voila started late"

        tab.page.goto(f"{wire.url}voila/render/03-hill.ipynb")
        tab.ready()
        assert wire.megabytes - first < 0.3
        assert tab.problems() == []
        tab.close()


def bundles(tab):
    addresses = tab.page.evaluate("performance.getEntriesByType('resource').map(({ name }) => name)")
    return {address.rpartition("/")[2] for address in addresses if "/bundles/" in address}


def test_what_a_lesson_did_not_seem_to_need_is_fetched_when_it_does(open_notebook):
    tab = open_notebook(
        """import importlib, ipywidgets as w
bq = importlib.import_module("BQPLOT".lower())
scales = {"x": bq.LinearScale(), "y": bq.LinearScale()}
slider, label = w.IntSlider(), w.HTMLMath("Nothing yet")
slider.observe(lambda change: setattr(label, "value", rf"\\(x^{{{change.new}}}\\)"), "value")
w.VBox([slider, label, bq.Figure(marks=[bq.Lines(x=[0, 1], y=[0, 1], scales=scales)])])"""
    )
    assert bundles(tab) == {"voila.js", "widgets.js"}
    tab.wait_until(tab.drawing, "the plot is drawn")
    for _ in range(2):
        tab.move_slider()
        value = tab.settle().page.locator(".widget-readout").inner_text()
        expect(tab.page.locator("mjx-assistive-mml")).to_have_text(f"x{value}")
    assert tab.problems() == []
