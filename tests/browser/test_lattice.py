"""The animated lattice on a real page."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.test_heavy_views import changed, place, screen


def test_play_pause_seed_and_rest(open_notebook):
    tabs = "{'Space': hp.LatticeView, 'Other': hp.Equations}"
    code = f"import hpwidgets as hp\nhp.Explorer(hp.NicholsonBailey(), views=[], tabs={tabs})"
    tab = open_notebook(code, height=1100)
    page = tab.page
    summary = page.locator(".hp-lattice p.hp-summary")

    def generation():
        return int(re.match(r"Generation ([\d,]+)", summary.text_content())[1].replace(",", ""))

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    expect(summary).to_contain_text("Generation 400.")
    opening = screen(tab)
    press("Play")
    tab.wait_until(lambda: generation() > 405, "it plays")
    page.get_by_role("tab", name="Other").click()
    hidden_at = tab.settle() and generation()
    page.wait_for_timeout(600)
    assert generation() == hidden_at
    page.get_by_role("tab", name="Space").click()
    tab.wait_until(lambda: generation() > hidden_at + 3, "it plays on")
    press("Pause")
    assert changed(opening, screen(tab)) > 0.2

    press("Restart")
    expect(summary).to_contain_text("Generation 0.")
    page.mouse.click(*place(page, 15.5 / 30, 15.5 / 30))
    expect(summary).to_contain_text("row 15, column 15 has 25 hosts")
    page.mouse.click(*place(page, 25.5 / 30, 5.5 / 30))
    page.wait_for_timeout(300)
    pixels = screen(tab)
    height, width, _ = pixels.shape
    seeded, mirrored = (pixels[int(height * y / 30), int(width * 25.5 / 30)].sum() for y in (24.5, 5.5))
    assert seeded > mirrored + 200

    for window in 1280, 390:
        page.set_viewport_size({"width": window, "height": 800})
        area = tab.settle().page.locator(".hp-patches .plotarea_events")
        tab.wait_until(
            lambda area=area: (box := area.bounding_box())["width"] == pytest.approx(box["height"], abs=2),
            "patches are square",
        )
    assert tab.overflow() == 0
    assert tab.problems() == []
