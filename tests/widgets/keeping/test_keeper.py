import asyncio
import json
from urllib.parse import unquote

import pytest

import hpwidgets as hp
from hpwidgets.widgets.keeping.keeper import keeper
from hpwidgets.widgets.page.component import Bridge
from tests.keeping import CELLS, FIXTURES

KEPT = {
    unquote(key.split("/")[-2]): json.loads(text)
    for key, text in json.loads((FIXTURES / "kept-v1.json").read_text()).items()
    if "/part/" in key
}


@pytest.fixture
def lesson(monkeypatch):
    for name, value in vars(type(keeper)()).items():
        monkeypatch.setattr(keeper, name, value)

    def run(cells=CELLS):
        names = {}
        exec("\n".join(cells), names)
        return names["lab"], keeper.parts["exercise:ratio"]

    return run


@pytest.fixture
def sent(monkeypatch):
    messages = []
    monkeypatch.setattr(Bridge, "send", lambda _, message, buffers=None: messages.append(message))
    return messages


def test_version_1_comes_back_and_an_answer_keeps_its_model(lesson):
    lab, exercise = lesson()
    assert keeper.restore(KEPT) == {"exercise:gone": "The lesson no longer has it."}
    assert (lab.veiled, lab.prediction.guess, lab.state.model.a) == (False, "calm", 0.5)
    assert lab.guide.met == {"Steady it"}
    assert exercise.marks() == {"Your answer": True}


def test_newer_typing_wins_is_unchecked_and_lifts_the_veil(lesson):
    lab, exercise = lesson()
    keeper.restore({}, {"exercise:ratio": {"Your answer": ""}})
    assert lab.veiled
    keeper.restore({"exercise:ratio": KEPT["exercise:ratio"]}, {"exercise:ratio": {"Your answer": "2"}})
    assert (exercise.input.value, exercise.solved, lab.veiled) == ("2", False, False)


def test_what_no_longer_fits_is_named_and_the_rest_comes_back(lesson):
    lab, exercise = lesson([cell.replace("calm", "peace").replace("Look", "Watch") for cell in CELLS])
    unfit = keeper.restore({**KEPT, "tasks:lab": {"notes": {"Look": "Waves."}}, "dashboard:lab": 3})
    assert set(unfit) == {"prediction:guess", "dashboard:lab", "exercise:gone"}
    assert lab.guide.stray_work() == {"notes": {"Look": "Waves."}}
    assert exercise.input.value == "25"


def test_questions_that_are_worded_alike_keep_their_own_answers(lesson):
    first, second = hp.Exercise("How many?", 1), hp.Exercise("How many?", 2)
    keeper.restore({f"{second.work_key}#2": {"answers": {"Your answer": "2"}}})
    assert (first.input.value, second.input.value) == ("", "2")


def test_nothing_is_sent_before_the_page_has_restored_nor_during_a_drag(lesson, sent):
    def news():
        return [message["kept"]["work"] for message in sent if "kept" in message]

    async def visit():
        lab, _ = lesson()
        lab.guide.go_to(0)
        await asyncio.sleep(0.1)
        keeper.on_page_event({"event": "open", "work": KEPT, "typed": {}})
        for value in 2, 3, 4:
            lab.state.set(a=value)
        assert news() == []
        while not news():
            await asyncio.sleep(0.02)

    asyncio.run(asyncio.wait_for(visit(), 60))
    assert [{key: work["parameters"]["a"] for key, work in each.items()} for each in news()] == [
        {"dashboard:lab": 4}
    ]


def test_a_report_keeps_text_as_text_and_gives_nothing_away(lesson, sent):
    lab, exercise = lesson()
    lab.guide.restore_work({"notes": {"Look": "<img src=x>"}, "position": 2})
    exercise.input.value = "2"
    keeper.on_page_event({"event": "report"})
    assert "Task 1" not in sent[-1]["html"]
    lab.lift_veil()
    keeper.on_page_event({"event": "report"})
    html = sent[-1]["html"]
    assert "&lt;img src=x&gt;" in html
    assert not any(words in html for words in ("<img", "storm", "Right"))
