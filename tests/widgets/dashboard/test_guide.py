import ipywidgets as w
import pytest

import hpwidgets as hp
from tests.widgets.helpers import find, page_text


def dashboard():
    guess = hp.Prediction("What next?", ["calm", "storm"], "storm", "Because of delay.")
    tasks = [
        hp.Task(
            "Steady it",
            "Lower m.",
            {"m": 1.2, "pinned": True},
            lambda lab: lab.state.equilibrium.stability == "stable",
            expect="Swings shrink.",
        ),
        hp.Task("Look", "Just look.", tab="Transitions", views={hp.TransitionTable: {"high": 1.5}}),
        hp.Task("Vary r", "Vary r.", goal=lambda lab: lab.view(hp.TransitionTable).parameter == "r"),
    ]
    tabs = {"Equations": hp.Equations, "Transitions": hp.TransitionTable}
    return hp.Explorer(hp.Hill(), views=[], tabs=tabs, name="lab", prediction=guess, tasks=tasks)


@pytest.mark.parametrize("way", ["Lock", "Skip", "link"])
def test_the_veil_lifts(way, monkeypatch):
    lab = dashboard()
    assert lab.veiled
    if way == "link":
        monkeypatch.setenv("QUERY_STRING", lab.link()[1:])
        lab = dashboard()
    else:
        lab.prediction.input.value = "calm"
        assert lab.veiled
        find([lab, lab.prediction], w.Button, way).click()
    assert not lab.veiled
    assert "hp-veiled" not in lab._dom_classes


def test_tasks_are_set_up_ticked_noted_and_compared():
    lab = dashboard()
    guide, state = lab.guide, lab.state
    lab.prediction.input.value = "calm"
    find(lab.prediction, w.Button, "Lock").click()
    find(guide, w.Button, "Set it up").click()
    assert (state.model.m, state.pinned.model.m, guide.met) == (1.2, 1.2, set())
    state.set(r=0.5)
    assert "Swings shrink" not in page_text(guide)
    assert "hp-error" not in page_text(guide)
    state.set(r=3, m=0.9)
    state.set(m=1.2)
    assert "✓ Done" in page_text(guide)

    find(guide, w.Button, "Next").click()
    guide.set_up()
    assert (state.model, state.pinned, lab.tab) == (hp.Hill(), None, "Transitions")
    assert lab.view(hp.TransitionTable).high == 1.5
    assert not guide.is_done(guide.task)
    find(guide, w.Textarea).value = "<b>calm</b>"
    assert guide.is_done(guide.task)

    guide.go_to(2)
    assert find(guide, w.Textarea).value == ""
    lab.view(hp.TransitionTable).vary("r")
    assert guide.met == {"Steady it", "Vary r"}
    assert "delay" not in page_text([guide, lab.prediction])
    guide.go_to(3)
    assert all(words in page_text(guide) for words in ("You predicted: <b>calm", "<b>storm", "delay"))

    again = dashboard()
    again.prediction.restore_work(lab.prediction.kept_work())
    again.guide.restore_work(guide.kept_work())
    assert (again.veiled, again.guide.notes, page_text(again.guide)) == (False, guide.notes, page_text(guide))


def test_reset_takes_views_back_too():
    lab = dashboard()
    lab.view(hp.TransitionTable).vary("r", 2, 3)
    find(lab.controls, w.Button, "Reset").click()
    assert lab.view(hp.TransitionTable).current_settings() == {"parameter": "m", "low": 0.2, "high": 2}


@pytest.mark.parametrize(
    ("options", "cause"), [({"setup": {"mm": 1}}, "no parameter"), ({"tab": "X"}, "there is none")]
)
def test_a_faulty_task_fails_for_its_author(options, cause):
    with pytest.raises(ValueError, match=cause):
        hp.Explorer(hp.Hill(), tabs={}, tasks=[hp.Task("A", "B", **options)])
