"""The lesson template, on notebooks written for the purpose."""

from nbformat.v4 import new_code_cell, new_markdown_cell
from playwright.sync_api import expect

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
