"""The equation editor, by keyboard."""

import re

from playwright.sync_api import expect

from tests.browser.axe import findings, switch_theme


def test_equations_are_typed_mended_and_labelled(open_notebook):
    tab = open_notebook("import hpwidgets as hp", "hp.Explorer(hp.NicholsonBailey(), editor=True, tabs={})")
    page, keys = tab.page, tab.page.keyboard
    source, before = page.get_by_role("textbox", name="Equations"), tab.drawing()

    source.focus()
    keys.press("Control+End")
    keys.type(" + eP")
    expect(page.get_by_role("alert")).to_contain_text("did you mean e*P?")
    expect(source).to_have_attribute("aria-invalid", "true")
    assert tab.drawing() == before
    assert findings(tab, ".hp-editor") == []

    page.get_by_role("button", name="No, eP is one name").press("Enter")
    slider = page.get_by_role("slider", name=re.compile("^eP"))
    expect(slider).to_be_visible()
    expect(source).to_be_focused()
    tab.wait_until(lambda: tab.drawing() != before, "the plots follow")
    page.get_by_role("textbox", name="eP to").fill("3")
    keys.press("Enter")
    expect(slider).to_have_attribute("aria-valuemax", "3.0")
    page.locator(".hp-explorer").evaluate("lab => lab.scrollIntoView()")
    for part in source, slider, page.locator(".hp-plot").first:
        expect(part).to_be_in_viewport(ratio=0.99)
    assert tab.settle().problems() == []

    words = r"$x^2$ \(y\) <b>z</b>"
    page.get_by_role("checkbox", name="Edit labels").press("Space")
    for name in "Title", "Meaning of eP":
        page.get_by_role("textbox", name=name).fill(words)
        keys.press("Enter")
    expect(page.locator(".hp-editor-title")).to_have_text(words)
    expect(page.locator(".hp-slider", has=slider)).to_contain_text(words)
    switch_theme(tab)
    assert findings(tab, ".hp-explorer") == []
    assert page.locator(".hp-controls mjx-container").count() == 0
