"""Typed values, the controls on a phone, and tabs that a link leaves hidden."""

from playwright.sync_api import expect

import hpwidgets as hp

# The kernel is slow, so that the page's answers to it arrive after the user has moved on.
SLOW = """import time
import hpwidgets as hp
lab = hp.Explorer(hp.Extended(a=3), views=[lambda state: hp.LatticeView(state, 4, warm_up=5)], tabs={})
lab.state.observe(lambda _: time.sleep(0.15))
lab"""


def test_a_typed_value_stays_exact_however_its_box_is_left(open_notebook):
    tab = open_notebook(SLOW)
    page = tab.page
    handle = page.get_by_role("slider", name="area searched")
    typed = {"a": "6", "r": "1.987", "f": "0.123456789", "share of hosts that leave": "0.3333"}
    boxes = {name: page.get_by_label(f"Value of {name}", exact=True) for name in typed}
    for text in "40", "0.7":
        boxes["a"].fill(text)
        boxes["a"].press("Enter")
    boxes["a"].fill(typed["a"])
    handle.click()
    boxes["r"].fill(typed["r"])
    boxes["r"].press("Tab")
    boxes["f"].fill(typed["f"])
    page.get_by_role("slider").first.click()
    boxes["share of hosts that leave"].fill("0.3333")
    page.keyboard.press("Shift+Tab")
    page.wait_for_timeout(1500)
    tab.settle()
    assert {name: box.input_value() for name, box in boxes.items()} == typed

    handle.press("ArrowRight")
    expect(boxes["a"]).to_have_value("6.31")
    handle.press("ArrowLeft")
    expect(boxes["a"]).to_have_value("6.03")
    assert tab.problems() == []


def test_a_phone_shows_one_slider_at_a_time_also_from_a_link_to_a_later_tab(open_notebook):
    lab = hp.Explorer(hp.Extended(r=1.987), name="lab")
    lab.tabs.selected_index = 1
    query = lab.link().removeprefix("?")
    lab.close()
    tab = open_notebook(
        "import hpwidgets as hp\nhp.Explorer(hp.Extended(), name='lab')", query=query, width=390
    )
    assert tab.problems() == []
    page, controls = tab.page, tab.page.locator(".hp-controls")
    expect(page.get_by_label("Value of r", exact=True)).to_have_value("1.987")
    assert controls.bounding_box()["height"] < 90

    chooser = page.get_by_label("Slider on show")
    chooser.select_option(next(x for x in chooser.locator("option").all_inner_texts() if x.startswith("eₕ")))
    expect(controls.get_by_role("slider")).to_have_count(1)
    tab.move_slider(controls)
    expect(page.get_by_label("Value of eH")).not_to_have_value(f"{hp.Extended().eH:g}")

    page.get_by_role("button", name="All controls").click()
    expect(controls.get_by_role("slider")).to_have_count(8)
    expect(controls.locator("i", has_text="eH").get_by_text("H", exact=True)).to_have_css(
        "vertical-align", "sub"
    )
    page.get_by_role("tab", name="Stability").press("Enter")
    assert tab.overflow() == 0
    assert tab.settle().problems() == []
