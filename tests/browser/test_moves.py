"""What is on show when a quick drag ends."""

from playwright.sync_api import expect

LAB = "import hpwidgets as hp\nhp.Explorer(hp.May(k=2), log=True, generations=40)"


def test_a_quick_drag_ends_with_the_picture_of_its_last_value(open_notebook):
    tab = open_notebook(LAB)
    page, before = tab.page, tab.drawing()
    handle, box = page.locator(".noUi-handle").first, page.get_by_label("Value of r", exact=True)
    handle.hover()
    knob = handle.bounding_box()
    page.mouse.down()
    for offset in 120, 10, 60:
        page.mouse.move(knob["x"] + offset, knob["y"], steps=15)
    page.mouse.up()
    tab.wait_until(
        lambda: float(box.input_value()) == float(handle.get_attribute("aria-valuenow")), "r follows"
    )
    dragged, value = shown(tab), box.input_value()
    assert tab.drawing() != before

    for text in "1.5", value:
        earlier = shown(tab)
        box.fill(text)
        box.press("Enter")
        tab.wait_until(lambda earlier=earlier: shown(tab) != earlier, "the plots follow")
    expect(box).to_have_value(value)
    assert shown(tab) == dragged
    assert tab.problems() == []


def shown(tab):
    page = tab.settle().page
    lines = page.locator(".hp-plot path.line").evaluate_all(
        "paths => paths.map(path => path.getAttribute('d'))"
    )
    return set(filter(None, lines)), page.locator(".hp-summary").all_inner_texts()
