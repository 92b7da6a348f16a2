"""The orbit diagram and the map of regimes, judged by the pixels on the screen."""

from io import BytesIO

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.test_widgets import enter


def dashboard(model, view):
    return f"import hpwidgets as hp\nhp.Explorer({model}, views=[lambda state: {view}], tabs={{}})"


def place(page, x, y):
    """The point that is these shares of the way across and up the first plot."""
    area = page.locator(".plotarea_events").first.bounding_box()
    return area["x"] + x * area["width"], area["y"] + (1 - y) * area["height"]


def screen(tab):
    area = tab.settle().page.locator(".plotarea_events").first.bounding_box()
    return np.array(Image.open(BytesIO(tab.page.screenshot(clip=area))).convert("RGB"), dtype=int)


def changed(before, after):
    """The share of pixels that differ visibly."""
    return (np.abs(before - after).max(axis=-1) > 30).mean()


def drag(page, start, end):
    page.mouse.move(*place(page, *start))
    page.mouse.down()
    page.mouse.move(*place(page, *end), steps=3)
    expect(page.locator(".hp-brush")).to_be_visible()


def test_zoom_back_reset_and_click(open_notebook):
    tab = open_notebook(dashboard("hp.Extended(r=10)", "hp.OrbitDiagram(state, 'a', 0.1, 0.4)"))
    page = tab.page
    summary, value = page.locator("p.hp-summary"), page.get_by_label("Value of a")
    low = page.get_by_label("Vary from", exact=True)
    expect(summary).to_contain_text("1,100 values of a from 0.1 to 0.4")
    opening = screen(tab)

    drag(page, (0.25, 0.5), (0.6, 0.99))
    page.mouse.up()
    expect(summary).to_contain_text("1,100 values of a from 0.14")
    zoomed, first = screen(tab), low.input_value()
    assert changed(opening, zoomed) > 0.05
    assert 0.5 < float(page.get_by_label("between").input_value()) < 2
    expect(value).to_have_value("6")  # A drag is no click.

    drag(page, (0.2, 0.2), (0.4, 0.4))
    page.keyboard.press("Escape")
    page.mouse.up()
    enter(low, "0.2")
    expect(summary).to_contain_text("1,100 values of a from 0.2 to 0.2")
    assert changed(zoomed, screen(tab)) > 0.05
    page.get_by_role("button", name="Back").click()
    expect(summary).to_contain_text(f"1,100 values of a from {first}")
    assert changed(zoomed, screen(tab)) < 0.002
    page.get_by_role("button", name="Reset zoom").click()
    expect(summary).to_contain_text("1,100 values of a from 0.1 to 0.4")
    assert changed(opening, screen(tab)) < 0.002

    page.mouse.click(*place(page, 0.5, 0.5))
    expect(value).not_to_have_value("6")
    assert float(value.input_value()) == pytest.approx(0.2, rel=0.01)
    assert tab.problems() == []


def test_the_map_loads_a_click_and_drops_older_work(open_notebook):
    tab = open_notebook(dashboard("hp.Extended()", "hp.RegimeMap(state, 'a', 'r')"))
    page = tab.page
    view, summary = page.locator(".hp-view:has(.hp-map)"), page.locator("p.hp-summary")
    expect(summary).to_contain_text("Of 176 × 128 points")
    opening = screen(tab)

    page.mouse.click(*place(page, 0.1, 0.5))
    expect(summary).to_contain_text("the regime is equilibrium")
    expect(page.locator(".hp-verdict")).to_contain_text("Stable")
    assert float(page.get_by_label("Value of a").input_value()) == pytest.approx(10**-1.5, rel=0.03)
    assert float(page.get_by_label("Value of r").input_value()) == pytest.approx(5.25, abs=0.05)
    assert 0 < changed(opening, screen(tab)) < 0.01  # Only the marker has moved.

    page.get_by_label("Colour by").select_option("pressure")
    expect(view).to_contain_text("Parasitoids per host")
    assert changed(opening, screen(tab)) > 0.5
    page.get_by_label("Colour by").select_option("regime")

    # Note every summary of a finished map. With so few hosts nothing cycles, unlike at K = 300.
    view.evaluate("""view => {
        window.finished = new Set();
        const note = () => window.finished.add(view.textContent.match(/Of 176[^.]*/)?.[0]);
        new MutationObserver(note).observe(view, {childList: true, subtree: true});
    }""")
    enter(page.get_by_label("Value of K"), "300")
    expect(summary).to_contain_text("refining")
    page.evaluate("window.finished.clear()")
    enter(page.get_by_label("Value of K"), "0.0001")
    expect(summary).to_contain_text("Of 176 × 128 points: 100% equilibrium")
    assert changed(opening, screen(tab)) > 0.3
    finished = page.evaluate("[...window.finished].filter(Boolean)")
    assert finished == ["Of 176 × 128 points: 100% equilibrium"]
    assert tab.problems() == []
