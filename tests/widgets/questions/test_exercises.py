import ipywidgets as w
import pytest

import hpwidgets as hp
from tests.widgets.helpers import find, page_text


def determinant(model):
    return hp.equilibrium(model).determinant


@pytest.fixture
def exercise():
    return hp.Exercise("det?", determinant, hint="Look at m.", solution="It is m.", state=hp.Hill(m=0.5))


@pytest.mark.parametrize(("typed", "right"), [("0.5", True), ("1/2", True), ("0,504", True), ("0.51", False)])
def test_numbers_are_marked_within_the_tolerance(exercise, typed, right):
    exercise.input.value = typed
    assert exercise.check() is right
    assert ("Look at m." in page_text(exercise)) is not right


def test_the_answer_follows_the_model(exercise):
    exercise.input.value = "0.5"
    assert exercise.check()
    assert "It is m." not in page_text(exercise)
    find(exercise, w.Button, "solution").click()
    exercise.state.set(m=0.75)
    assert "Correct" not in page_text(exercise)
    assert "Answer: 0.75" in page_text(exercise)
    assert not exercise.check()


@pytest.mark.parametrize("typed", ["0.25+m", "<img src=x>", "nan"])
def test_typed_text_stays_text(exercise, typed):
    exercise.input.value = typed
    assert not exercise.check()
    assert "is not a number" in page_text(exercise)
    assert "<img" not in page_text(exercise)


def test_a_vanished_equilibrium_is_explained(exercise):
    exercise.state.set(r=0.5)
    exercise.input.value = "0.5"
    assert not exercise.check()
    assert "no answer for the current parameters" in page_text(exercise)


def test_a_table_marks_each_blank():
    table = hp.ExerciseTable(
        "Row", {"det": 2, "verdict": "unstable"}, choices={"verdict": ["stable", "unstable"]}
    )
    table.inputs["det"].value = "2"
    assert not table.check()
    table.inputs["verdict"].value = "stable"
    assert not table.check()
    assert "1 of 2 right" in page_text(table)
    table.inputs["verdict"].value = "unstable"
    assert table.check()


def test_an_authors_mistakes_fail_at_once():
    with pytest.raises(ValueError, match="not among the choices"):
        hp.Exercise("Which?", "c", choices=["a", "b"])
    with pytest.raises(ValueError, match="state="):
        hp.Exercise("det?", determinant)


def test_a_prediction_is_locked_in():
    prediction = hp.Prediction("What next?", ["up", "down"])
    button = find(prediction, w.Button)
    button.click()
    assert prediction.guess is None
    prediction.input.value = "down"
    button.click()
    assert (prediction.guess, prediction.input.disabled) == ("down", True)
