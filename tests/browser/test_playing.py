"""Playing a run and reading its values, in a real page."""

import re

from playwright.sync_api import expect

from tests.browser.axe import findings


def test_step_play_and_read_values(open_notebook):
    code = "import hpwidgets as hp\nhp.Explorer(hp.Hill(m=0.9), tabs={}, h0=3, p0=1, generations=200)"
    tab = open_notebook(code, has_touch=True)
    page = tab.page
    series, plane = page.locator(".hp-run").all()

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    def generation(view=series):
        found = re.match(r"Generation (\d+)", view.locator(".hp-summary").text_content())
        return int(found[1]) if found else -1

    series.locator(".plotarea_events").hover(position={"x": 0.5, "y": 50}, force=True)
    expect(series.locator(".hp-tip")).to_have_text("Generation 0: hosts 3, parasitoids 1")
    plane.locator(".hp-plot").press("End")
    expect(plane.locator(".hp-tip")).to_have_text("Generation 200: hosts 2, parasitoids 1")
    page.keyboard.press("ArrowLeft")
    expect(plane.locator(".hp-tip")).to_contain_text("Generation 199")
    series.locator(".hp-plot").tap()
    expect(series.locator(".hp-tip")).to_have_text(re.compile(r"Generation \d\d: hosts"))
    expect(plane.locator(".hp-tip")).to_be_empty()

    press("Step")
    press("Step")
    expect(plane.locator(".hp-summary")).to_contain_text("Generation 1: hosts 3, parasitoids 1.5")
    press("Play")
    tab.wait_until(lambda: generation() > 3, "it plays")
    tab.move_slider()
    expect(plane.locator(".hp-summary")).not_to_contain_text("at (2, 1)")
    moved = generation()
    tab.wait_until(lambda: generation() > moved + 2, "it plays on")
    press("Pause")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    paused = generation()
    tab.settle()
    assert generation() == generation(plane) == paused
    assert not findings(tab)
    assert not tab.problems()
