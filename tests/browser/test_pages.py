"""The lesson template, on notebooks written for the purpose."""

from nbformat.v4 import new_code_cell, new_markdown_cell
from playwright.sync_api import expect

from tests.browser.harness import write_notebook

PLOT = """
import bqplot, ipywidgets
scales = {"x": bqplot.LinearScale(), "y": bqplot.LinearScale(min=0, max=100)}
line = bqplot.Lines(x=[0.0, 1.0], y=[0.0, 1.0], scales=scales)
slider = ipywidgets.FloatSlider(1)
slider.observe(lambda change: setattr(line, "y", [0.0, change.new]), "value")
ipywidgets.VBox([slider, bqplot.Figure(marks=[line])])
"""


def test_a_page_has_mathematics_live_plots_and_only_tagged_code(open_notebook):
    tab = open_notebook(
        new_markdown_cell("# Escape\nThe share $e^{-aP}$ escapes:\n$$H' = r H e^{-aP}$$"),
        new_code_cell("shown = 1 < 2", metadata={"tags": ["show-code"]}),
        PLOT,
    )
    expect(tab.page.locator("mjx-container")).to_have_count(2)
    expect(tab.page.get_by_role("heading", level=1)).to_have_text("Escape", use_inner_text=True)
    expect(tab.page.locator(".hp-page-code")).to_have_text("shown = 1 < 2")
    assert "FloatSlider(" not in tab.page.content()
    before = tab.drawing()
    tab.move_slider()
    tab.wait_until(lambda: tab.drawing() != before, "the line moves")
    assert tab.problems() == []


def test_faults_are_visible_to_readers_and_to_these_tests(open_notebook):
    tab = open_notebook(
        new_markdown_cell(r"An unclosed $\frac{1}{2}"),
        "raise ValueError('<b>r</b> must be positive')",
    )
    assert tab.problems() == [
        "error on the page: The lesson stopped here. ValueError: <b>r</b> must be positive",
        r"raw LaTeX: \frac",
    ]


def test_the_theme_follows_the_system_until_the_reader_chooses(open_notebook, scratch_server):
    tab = open_notebook(PLOT, color_scheme="dark")
    body, switch = tab.page.locator("body"), tab.page.get_by_role("button", name="Dark theme")
    expect(switch).to_have_attribute("aria-pressed", "true")
    expect(body).to_have_css("background-color", "rgb(19, 24, 30)")
    expect(tab.page.locator(".widget-readout")).to_have_css("color", "rgb(230, 234, 239)")
    switch.click()
    expect(tab.page.locator(".widget-readout")).to_have_css("color", "rgb(27, 35, 44)")
    tab.page.goto(scratch_server.url)
    expect(switch).to_have_attribute("aria-pressed", "false")
    expect(body).to_have_css("background-color", "rgb(255, 255, 255)")


def test_a_new_notebook_joins_the_course_and_its_description_stays_text(
    open_url, scratch_server, scratch_folder
):
    title = "</script><i>Wasps</i> & moths"
    write_notebook(scratch_folder / "my lesson #1.ipynb", "1", title=title, blurb="<b>x</b>", group="<u>Mine")
    tab = open_url(scratch_server.url)
    group = tab.page.get_by_role("region", name="<u>Mine")
    expect(group).to_contain_text("<b>x</b>")
    group.get_by_role("link", name=title).click()
    tab.ready()
    expect(tab.page.get_by_role("heading", level=1)).to_have_text(title)
    expect(tab.page).to_have_title(f"{title} · hpwidgets")
    assert tab.problems() == []
