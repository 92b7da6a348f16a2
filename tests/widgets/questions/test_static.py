"""Questions and controls tell readers with no widgets what they ask, and never the answer."""

import pytest

import hpwidgets as hp


def forms_of(component):
    bundle = component._repr_mimebundle_()
    component.close()
    return bundle["text/plain"], bundle["text/html"]


def test_an_exercise_gives_its_values_and_precision_but_no_answer():
    state = hp.State(hp.NicholsonBailey(r=3, a=0.25))
    exercise = hp.Exercise(
        lambda model: f"Is {model.r:g} < $r^2$?", lambda model: 4321 * model.r, "HINT", "WORKING", state=state
    )
    state.set(r=2)
    exercise.show_solution()
    assert "8,642" in exercise.solution_html()
    text, html = forms_of(exercise)
    assert "Is 2 < $r^2$?" in text
    assert "Is 2 &lt; $r^2$?" in html
    for form in text, html:
        assert all(words in form for words in ("r = 2", "a = 0.25", "3 significant figures"))
        assert not any(words in form for words in ("8,642", "8642", "HINT", "WORKING", "Exercise()"))


@pytest.mark.parametrize(
    "make",
    [
        lambda answer: hp.Prediction("Which?", ["up", "<down>"], answer, f"Because {answer}"),
        lambda answer: hp.Exercise("Which?", answer, choices=["up", "<down>"]),
        lambda answer: hp.ExerciseTable(
            "Which?", {"A": answer, "B": len(answer)}, choices={"A": ["up", "<down>"]}
        ),
    ],
)
def test_choices_look_the_same_whichever_is_right(make):
    text, html = forms_of(make("up"))
    assert (text, html) == forms_of(make("<down>"))
    assert "☐ up\n☐ <down>" in text
    assert "<down>" not in html


def test_a_dashboard_lists_all_its_tasks_but_not_what_they_show():
    tasks = [hp.Task(f"Title {n}", f"Do {n}.", ask=f"Seen {n}?", expect="SECRET") for n in (1, 2)]
    guess = hp.Prediction("Which?", ["up", "down"], "up", "SECRET")
    lab = hp.Explorer(hp.May(k=0.75), views=[], tabs={}, prediction=guess, tasks=tasks)
    for form in forms_of(lab):
        assert all(words in form for words in ("Task 2 of 2 · Title 2", "Do 1.", "Seen 2?"))
        assert "k = 0.75" in form
        assert "SECRET" not in form
        assert "Lock in" not in form
    guess.close()


def test_controls_and_the_editor_give_the_current_model():
    state = hp.State(hp.NicholsonBailey(), h0=7, p0=3, generations=12, extinction_threshold=0.5)
    controls, editor = hp.Controls(state), hp.EquationEditor(state)
    editor.text = "H' = r*H/(1 + P)\nP' = q*H"
    state.set(q=0.125)
    for form in forms_of(controls):
        assert all(words in form for words in ("q = 0.125", "H = 7", "P = 3", "12 generations", "below 0.5"))
    text, html = forms_of(editor)
    assert "P' = q*H" in text.splitlines()
    for form in text, html:
        assert all(words in form for words in ("r*H/(1 + P)", r"\frac", "q = 0.125"))
