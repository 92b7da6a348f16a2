"""What only a real page can show: dragging, clicking, layout and accessible names."""

import re

import pytest
from playwright.sync_api import expect

DASHBOARD = "import hpwidgets as hp\nlab = hp.Explorer(hp.Extended())\nlab"
EXERCISE = "hp.Exercise('What is $a$?', lambda model: model.a, hint='See the slider.', state=lab.state)"


def view(page, title):
    return page.locator(".hp-view", has=page.locator(".hp-title", has_text=title))


def enter(box, text):
    box.fill(text)
    box.press("Enter")


def test_sliders_boxes_and_exercises(open_notebook):
    tab = open_notebook(DASHBOARD, EXERCISE)
    page = tab.page
    box, slider = page.get_by_label("Value of a"), page.get_by_role("slider", name="area searched")
    # 6 and 0.1172 lie between the slider's steps, and must not be rounded to one.
    expect(box).to_have_value("6")
    enter(box, "0.1172")
    expect(page.locator(".hp-verdict")).to_contain_text("Stable spiral")
    tab.settle()
    expect(box).to_have_value("0.1172")
    slider.press("ArrowRight")
    expect(page.locator(".hp-verdict")).to_contain_text("Unstable spiral")

    enter(box, "-1")
    expect(page.locator(".hp-controls .hp-error")).to_contain_text("must be")
    page.get_by_role("button", name="Reset").click()
    expect(box).to_have_value("6")

    series = view(page, "Through time")
    enter(page.get_by_label("Value of generations"), "300")
    page.get_by_label("Log axes").check()
    expect(series.locator(".tick text", has_text=re.compile(r"^0\.01$"))).to_be_visible()

    for answer, feedback in ("5", "See the slider"), ("6", "Correct"):
        enter(page.get_by_label("Your answer"), answer)
        expect(page.locator(".hp-exercise")).to_contain_text(feedback)

    page.locator(".hp-explorer").evaluate("node => node.scrollIntoView()")
    for part in page.locator(".hp-controls"), page.locator(".hp-verdict"), series, view(page, "Phase plane"):
        expect(part).to_be_in_viewport(ratio=0.99)
    assert tab.settle().problems() == []


def test_a_slow_kernel_marks_the_whole_of_a_quick_answer(open_notebook):
    page = open_notebook(
        "import time\nimport hpwidgets as hp\nquestion = hp.Exercise('How many?', 20.93)\n"
        "question.input.observe(lambda _: time.sleep(0.5), 'value')\nquestion"
    ).page
    box = page.get_by_label("Your answer")
    box.press_sequentially("20.93")
    box.press("Enter")
    expect(page.locator(".hp-note-right")).to_be_visible()
    box.press_sequentially("e99")
    page.get_by_role("button", name="Check").click()
    expect(page.locator(".hp-note-wrong")).to_be_visible()
    box.fill("2")
    expect(page.locator(".hp-note")).to_have_count(0)


@pytest.mark.lowest
def test_plots_are_controls(open_notebook):
    tab = open_notebook(DASHBOARD)
    page = tab.page
    plane, before = view(page, "Phase plane"), tab.drawing(view(page, "Through time"))
    area = plane.locator(".plotarea_events").bounding_box()
    plane.locator(".object_grp").last.hover()
    page.mouse.down()
    page.mouse.move(area["x"] + area["width"] / 2, area["y"] + area["height"] / 2, steps=4)
    page.mouse.up()
    tab.settle()
    # The axes ran to 12 and 10.
    start = page.locator(".hp-numbers input").evaluate_all(
        "boxes => boxes.slice(0, 2).map(box => +box.value)"
    )
    assert start == pytest.approx([6, 5], abs=0.2)
    assert tab.drawing(view(page, "Through time")) != before

    page.get_by_role("tab", name="Sweep").click()
    sweep = view(page, "The long run")
    expect(sweep.locator(".hp-summary")).to_contain_text("Os")
    expect(sweep.locator("svg text", has_text="S2")).to_be_visible()
    sweep.evaluate("node => node.scrollIntoView({block: 'end'})")
    tab.settle()
    expect(page.get_by_role("slider", name="area searched")).to_be_in_viewport()
    area = sweep.locator(".plotarea_events").first.bounding_box()
    page.mouse.click(area["x"] + 0.8 * area["width"], area["y"] + area["height"] / 2)
    expect(page.locator(".hp-verdict")).to_contain_text("Stable")
    assert float(page.get_by_label("Value of a").input_value()) == pytest.approx(100, rel=0.03)

    before = tab.drawing(sweep)
    for r in "10", "5":
        enter(page.get_by_label("Value of r"), r)
    expect(sweep.locator(".hp-summary")).to_contain_text("219.1")
    assert tab.settle().drawing(sweep) != before
    assert tab.problems() == []


def test_a_phone_shows_a_slider_with_its_plot(open_notebook):
    tab = open_notebook(DASHBOARD, width=390, color_scheme="dark")
    page = tab.page
    page.locator(".hp-explorer").evaluate("node => node.scrollIntoView()")
    expect(page.get_by_role("slider").first).to_be_in_viewport()
    plot = view(page, "Through time").locator(".hp-plot").bounding_box()
    controls = page.locator(".hp-controls").bounding_box()
    assert controls["y"] + controls["height"] < plot["y"] < page.viewport_size["height"] - plot["height"]
    page.get_by_role("tab", name="Equations").evaluate("node => node.scrollIntoView({block: 'center'})")
    page.get_by_role("tab", name="Equations").click()
    expect(page.locator(".hp-equations mjx-container")).to_have_count(6)
    assert tab.overflow() == 0
    assert tab.settle().problems() == []
