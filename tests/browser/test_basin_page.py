_CELL = """import hpwidgets as hp
Model = hp.equation_model(
    "u = A*P/(ks + H)\\nH' = H*exp(r*(1 - H) - u)\\nP' = H*(1 - exp(-u))",
    r=2.82, A=100, ks=23.09, start=(0.5, 0.5)
)
hp.Explorer(Model(), views=[hp.BasinMap], tabs={})"""


def test_a_click_in_another_basin_changes_the_verdict(open_notebook):
    tab = open_notebook(_CELL)
    tab.page.get_by_text("From other starts: a 4-generation cycle").first.wait_for()
    tab.page.get_by_text("Of 160 × 160 starts").first.wait_for()
    area = tab.page.locator(".hp-clickable .plotarea_events").bounding_box()
    tab.page.mouse.click(area["x"] + area["width"] * 0.557 / 2, area["y"] + area["height"] * (1 - 0.076))
    tab.page.get_by_text("From other starts: a 16-generation cycle").first.wait_for()
    assert not tab.problems()
