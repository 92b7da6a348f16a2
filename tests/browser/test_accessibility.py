"""Pages as they are to a keyboard and a screen reader. test_lessons.py runs axe on each lesson."""

import re

from playwright.sync_api import expect

from tests.browser.axe import findings, switch_theme


def test_axe_finds_faults_that_are_put_in(open_url, server):
    tab = open_url(server.url)
    tab.page.locator("main").evaluate(
        """main => main.insertAdjacentHTML("afterbegin", '<input><p style="color: #ccc">Faint words</p>')"""
    )
    assert {rule for _, rule, _ in findings(tab)} == {"label", "color-contrast"}


def test_every_view_is_named_and_summarised(open_lesson):
    tab = open_lesson("sandbox")
    page = tab.page
    for title in page.get_by_role("tab").all():
        title.click()
        panel = page.get_by_role("tabpanel", name=title.inner_text(), exact=True)
        expect(panel.locator(".hp-downloads").first).to_be_attached()
        # A view that is computing is dimmed on purpose, until its first picture.
        expect(panel.locator(".hp-stale")).to_have_count(0)
        expect(panel.locator(".hp-plot").first).to_be_attached()
        for plot in panel.locator(".hp-plot:visible").all():
            expect(plot).to_have_accessible_name(re.compile(r"Plot.*: \w"))
            expect(plot).to_have_accessible_description(re.compile(r"\w+ \w+"))
        assert findings(tab, ".hp-tabs") == []
        switch_theme(tab)
        assert findings(tab, ".hp-tabs") == []
        for view in panel.locator(".hp-view").all():
            names = re.findall(r'(?:textbox|button|combobox|slider) ".*"', view.aria_snapshot())
            assert len(names) == len(set(names)) > 0
    assert tab.problems() == []


def test_a_lesson_by_keyboard_alone(open_url, server):
    tab = open_url(server.lesson_url("01-nicholson-bailey")).ready(skip=False)
    page, press = tab.page, tab.page.keyboard.press
    lab = page.locator(".hp-explorer").first

    def reach(control):
        """Press Tab until the control has the focus. Every stop on the way must show that it has it."""
        expect(control).to_be_visible()
        for _ in range(60):
            press("Tab")
            assert page.evaluate("getComputedStyle(document.activeElement).outlineStyle") != "none"
            if control.evaluate("control => control === document.activeElement"):
                return control
        raise AssertionError(f"Tab does not reach {control}")

    def enter(control, text):
        reach(control)
        page.keyboard.type(text)
        press("Enter")

    reach(page.get_by_role("radio").first)
    press("ArrowDown")
    reach(page.get_by_role("button", name="Lock it in"))
    press("Enter")
    expect(page.get_by_role("radio").nth(1)).to_be_checked()
    expect(page.locator(".hp-prediction [aria-live]")).to_contain_text("Locked in")

    reach(lab.get_by_label("Preset"))
    press("ArrowDown")
    expect(lab.get_by_role("textbox", name="Start: hosts")).to_have_value("27.7")

    enter(lab.get_by_label("Value of r"), "3")
    expect(lab.get_by_role("status").first).to_contain_text("swings grow 28%")

    # This slider is logarithmic, and must speak its value rather than the exponent.
    slider = reach(lab.get_by_role("slider", name="search efficiency"))
    expect(slider).to_have_attribute("aria-valuetext", "0.05")
    press("ArrowRight")
    expect(slider).to_have_attribute("aria-valuetext", "0.0525")

    enter(lab.get_by_role("textbox", name="Start: parasitoids"), "7")
    expect(lab.get_by_role("img", name="Plot: Phase plane")).to_have_accessible_description(
        re.compile(r"from \(27\.7, 7\)")
    )

    reach(lab.get_by_role("button", name="CSV: Phase plane"))
    with page.expect_download() as download:
        press("Enter")
    assert download.value.suggested_filename == "phase-plane.csv"

    reach(lab.get_by_role("button", name="Copy link"))
    press("Enter")
    expect(lab.get_by_label("Link", exact=True)).to_have_value(re.compile("state="))

    reach(lab.get_by_role("tab").first)
    press("ArrowRight")
    press("Enter")
    expect(lab.get_by_role("tabpanel", name="Determinant against r").locator(".hp-plot")).to_be_visible()

    questions = page.locator(".hp-exercise")
    enter(page.get_by_role("group", name="How many parasitoids").get_by_label("Your answer"), "34.13")
    expect(questions.nth(0).locator("[aria-live] .hp-note-right")).to_be_visible()
    enter(questions.nth(1).get_by_label("Your answer"), "5")
    expect(questions.nth(1).locator("[aria-live] .hp-note-wrong")).to_be_visible()
    reach(questions.nth(1).get_by_role("button", name="Show solution"))
    press("Space")
    expect(questions.nth(1)).to_contain_text("square root")

    for _ in ("light", "dark"):
        assert findings(tab, ".hp-card, .hp-share") == []
        switch_theme(tab)
    assert tab.problems() == []
