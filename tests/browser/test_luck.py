"""Runs with luck, as a student meets them."""

from playwright.sync_api import expect

LESSON = """import hpwidgets as hp
model, view = hp.Beddington(r=2, K=30, a=0.08, c=1), lambda state: hp.PersistenceView(state, area=3)
hp.Explorer(model, [view], {}, h0=14, p0=5)"""


def test_new_luck_a_larger_habitat_and_no_whole_insects(open_notebook):
    tab = open_notebook(LESSON)
    view = tab.page.locator(".hp-luck")
    summary = view.locator("p.hp-summary")
    expect(summary).to_contain_text("of 1,000 runs")
    runs, survival = (plot.bounding_box() for plot in view.locator(".hp-plot").all())
    assert runs["y"] == survival["y"]
    assert runs["y"] + runs["height"] < 800

    before = tab.drawing(view)
    view.get_by_role("button", name="New luck").click()
    expect(view.get_by_label("Seed")).to_have_value("1")
    tab.wait_until(lambda: tab.settle().drawing(view) != before, "the runs change")

    tab.move_slider(view)
    expect(summary).to_contain_text("more than 100 generations")
    view.get_by_label("Whole insects").uncheck()
    expect(summary).to_contain_text("all runs are the same")
    assert not tab.problems()


def test_a_goal_sees_the_finished_result(open_notebook):
    tab = open_notebook("""import hpwidgets as hp
def lasts(lab):
    view = lab.view(hp.PersistenceView)
    return view.result_is_current and view.result.survival[-1] > 0.9
model, view = hp.Beddington(r=2, K=30, a=0.08, c=1), lambda state: hp.PersistenceView(state, 3, runs=5000)
hp.Explorer(model, [view], {}, tasks=[hp.Task("Last", "Make it last.", goal=lasts)], h0=14, p0=5)""")
    guide = tab.page.locator(".hp-explorer")
    expect(guide).not_to_contain_text("✓ Done")
    tab.page.get_by_label("Value of habitat size").fill("20")
    tab.page.keyboard.press("Enter")
    expect(guide).to_contain_text("✓ Done")
