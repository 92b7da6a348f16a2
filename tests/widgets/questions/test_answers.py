"""Right answers are taken however they are written, and near misses are told apart from wrong ones."""

import json
import math

import pytest

import hpwidgets as hp
from tests.widgets.helpers import page_text

P_STAR = math.log(2) / 0.05


def feedback(typed, answer, question="Well?"):
    exercise = hp.Exercise(question, answer, hint="HINT")
    exercise.input.value = typed
    return exercise.check(), page_text(exercise)


@pytest.mark.parametrize(
    ("answer", "spellings"),
    [
        (
            P_STAR,
            "13.9|≈13.9|~ 13.9|P* = 13.86|P*=ln(2)/0.05 ≈ 13.86|about 13.9|13,86|13.86.|13.9 parasitoids",
        ),
        (P_STAR, "ln(2)/0.05|ln 2 / 0.05|20 ln 2|20*LN(2)|log(2)÷0,05|1.386e1|１３.９"),
        (1200, "1.2×10^3|1.2 x 10^3|1.2·10³|1.2*10**3|1.2E+3|1 200|1,200.0"),
        (-0.00123, "−1.23×10⁻³|-1.23x10^-3|-0.123%"),
        (0.498, "49.8%|49.8 per cent|0.498|49.8% of the hosts"),
        (49.8, "49.8%|49.8"),
        (1.1774, "√1.386|sqrt(2 ln 2)||λ| = 1.18|1.18-fold|1.18 per generation".replace("|λ|", "λ")),
        (math.exp(-0.5), "e^(-0.5)|exp(-1/2)|e^-0.5"),
        (math.inf, "inf|∞"),
    ],
)
def test_right_answers(answer, spellings):
    assert [typed for typed in spellings.split("|") if not feedback(typed, answer)[0]] == []


@pytest.mark.parametrize(
    ("typed", "answer", "question", "words"),
    [
        ("14", 13.7, "Well?", "only rounded too far"),
        ("1.2", 1.1774, "Well?", "only rounded too far"),
        ("1×10^3", 1240, "Well?", "only rounded too far"),
        ("1200", 1240, "Well?", "only rounded too far"),
        ("13%", 0.126, "Well?", "only rounded too far"),
        ("0.498", 49.8, "What percentage is eaten?", "as a percentage"),
        ("49.8", 0.498, "What share is eaten?", "Add a % sign"),
        ("1.1", 1.1774, "Well?", "HINT"),
        ("10", P_STAR, "Well?", "HINT"),
        ("0", 0.3, "Well?", "HINT"),
        ("0.498%", 0.498, "A spray kills 40%. What share is left?", "HINT"),
        ("13.86%", P_STAR, "How many wasps?", "HINT"),
        ("2 million", 2, "Well?", "not a number"),
        ("50% + 1", 0.51, "Well?", "not a number"),
        ("1,200", 1200, "Well?", "two ways"),
        ("1 or 2", 2, "Well?", "not a number"),
        ("1/0", 2, "Well?", "no value"),
        ("9^9^9^9", 2, "Well?", "no value"),
        ("(-8)^0.5", 2, "Well?", "no value"),
        ("(" * 50 + "2" + ")" * 50, 2, "Well?", "not a number"),
    ],
)
def test_other_answers(typed, answer, question, words):
    right, text = feedback(typed, answer, question)
    assert (right, words in text, "HINT" in text) == (False, True, words == "HINT")


def test_the_precision_is_stated():
    assert "to 3 significant figures" in page_text(hp.Exercise("Well?", 2))
    assert "a percentage, to 2 significant" in page_text(hp.Exercise("What percentage?", 2, tolerance=0.05))
    assert "significant" not in page_text(hp.Exercise("Well?", "a", choices=["a", "b"]))


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda model: hp.equilibrium(model).hosts, "no answer for the current"),
        (lambda model: math.log(model.r - 1), "no answer for the current"),
        (lambda model: model.rr, "tell your teacher"),
        (lambda model: {}["key"], "tell your teacher"),
        (lambda model: 1 / 0, "tell your teacher"),
        (lambda model: "two", "tell your teacher"),
    ],
)
def test_students_never_see_python(answer, words):
    exercise = hp.Exercise("Well?", answer, hint=answer, solution=answer, state=hp.NicholsonBailey())
    exercise.state.set(r=0.9)
    exercise.input.value = "1"
    assert not exercise.check()
    exercise.show_solution()
    assert words in page_text(exercise)
    assert "Error" not in page_text(exercise)
    assert exercise.error is not None


def test_kept_work_is_marked_for_the_model_that_it_answered():
    def exercise():
        return hp.Exercise("det?", lambda model: hp.equilibrium(model).determinant, state=hp.Hill())

    first, second = exercise(), exercise()
    assert first.kept_work() == {}
    first.state.set(m=0.5)
    first.input.value = "1/2"
    assert first.check()
    first.show_solution()
    first.state.set(m=0.9)
    second.restore_work(json.loads(json.dumps(first.kept_work())))
    assert (second.work_key, second.kept_work()) == (first.work_key, first.kept_work())
    assert (second.marks(), second.solution_viewed, second.solved) == ({"Your answer": True}, True, False)
    second.state.set(m=0.5)
    assert second.solved
    with pytest.raises(ValueError, match="does not fit"):
        second.restore_work({"answers": {"Your answer": 3}})
    assert second.input.value == "1/2"
    second.restore_work({})
    assert (second.kept_work(), second.marks()) == ({}, {"Your answer": None})
