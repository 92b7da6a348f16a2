"""With a running loop, as in a kernel, slow views wait for a page. Code that asks does not."""

import asyncio

import pytest

import hpwidgets as hp
from tests.widgets.helpers import page_text


def in_a_loop(action):
    async def main():
        return action()

    return asyncio.run(main())


def doubled(state):
    return hp.ResultTable(state, lambda model: [{"twice": 2 * model.r}])


@pytest.mark.parametrize(
    "ask",
    [lambda v: v.table["twice"][0], lambda v: v.to_frame().twice[0], lambda v: float(v.to_csv().split()[1])],
)
def test_an_undisplayed_or_hidden_view_gives_its_numbers(ask):
    def check():
        view = doubled(hp.May(r=2))
        assert view.busy
        assert ask(view) == 4
        view.active = False
        view.state.set(r=3)
        assert ask(view) == 6

    in_a_loop(check)


@pytest.mark.slow
@pytest.mark.parametrize(
    "make",
    [
        hp.Verdict,
        lambda model: hp.RegimeMap(model, "r", "k", (2, 3), (0.3, 0.6)),
        hp.OrbitDiagram,
        lambda model: hp.Explorer(model, lambda state: hp.LatticeView(state, 8), {}).views[0],
    ],
)
def test_a_summary_is_that_of_a_script(make):
    assert in_a_loop(lambda: make(hp.May()).summary) == make(hp.May()).summary


def test_failed_work_is_no_placeholder():
    def fail(model):
        raise ValueError("No rows today.")

    def check():
        view = hp.ResultTable(hp.May(), fail)
        assert (view.summary, view.table) == ("No rows today.", {})
        with pytest.raises(ValueError, match="No rows today"):
            view.to_csv()

    in_a_loop(check)


def test_captions_and_goals_do_not_wait():
    seen = []

    def check():
        task = hp.Task("Look", "Look.", goal=lambda lab: seen.append(lab.views[0].summary))
        lab = hp.Explorer(hp.May(), doubled, {}, tasks=[task], verdict=False)
        lab.guide.set_up()
        lab.state.set(r=3)
        assert lab.views[0].busy
        assert "Computing…" in page_text(lab)

    in_a_loop(check)
    assert set(seen) == {"Computing…"}


@pytest.mark.slow
def test_a_fit_under_way_is_finished():
    def fitted(ask):
        lab = hp.FitLab(hp.Beddington())
        lab.panel.fit()
        return ask(lab)

    for ask in lambda lab: lab.panel.result.aic, lambda lab: lab.report.summary:
        assert in_a_loop(lambda ask=ask: fitted(ask)) == fitted(ask)
