"""Exercises that check an answer by computing it from the model."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from html import escape
from numbers import Real
from typing import Any

import ipywidgets as w

from ...models import Model, Parameter
from ..inputs.fields import button
from ..page.component import Component, box, make
from ..page.updates import updates
from ..state import State, as_state
from ..text import error_html, model_in_words, number, parse_number, prose

_TOLERANCE = Parameter(0.01, "relative error allowed", name="tolerance")
_NO_ANSWER = "This question has no answer for the current parameters. Change them, or press Reset."


class _Blank:
    """One thing to fill in: a number, or one of some choices."""

    def __init__(self, label: str, answer: Any, choices: Sequence[str] | None) -> None:
        self.label, self.answer, self.choices = label, answer, choices
        if choices is None:
            self.input = make(w.Text, "hp-field hp-answer", description=label, placeholder="a number")
        else:
            self.input = make(w.RadioButtons, "hp-choices", description=label, options=choices, value=None)
        self.mark = make(w.HTML, "hp-mark")

    def is_right(self, answer: Any, tolerance: float) -> bool:
        if self.choices is not None:
            return bool(self.input.value == answer)
        given = parse_number(self.input.value)
        if math.isinf(answer):
            return bool(given == answer)
        return bool(abs(given - answer) <= (tolerance + 1e-12) * (abs(answer) or 1.0))


def _checked(answer: Any, choices: Sequence[str] | None) -> Any:
    if choices is not None:
        if answer not in choices:
            raise ValueError(f"The answer {answer!r} is not among the choices {list(choices)!r}.")
    elif answer is None or (isinstance(answer, Real) and math.isnan(answer)):
        raise ValueError(_NO_ANSWER)
    elif not isinstance(answer, Real):
        raise ValueError(f"An answer must be a number unless there are choices; got {answer!r}.")
    return answer


class ExerciseTable(Component):
    """A question with several blanks, such as a row of a table, each marked by itself.

    Parameters
    ----------
    blanks
        Labels, each with its answer.
    choices
        The labels of the multiple-choice blanks, each with its choices.

    The other arguments, and what an answer may be, are as for :class:`Exercise`.
    """

    def __init__(
        self,
        question: Any,
        blanks: Mapping[str, Any],
        hint: Any = "",
        solution: Any = "",
        tolerance: float = _TOLERANCE.default,
        choices: Mapping[str, Sequence[str]] | None = None,
        state: State | Model | None = None,
    ) -> None:
        self.state = None if state is None else as_state(state)
        self._question, self._hint, self._solution = question, hint, solution
        self._tolerance = _TOLERANCE.check(tolerance)
        choices = choices or {}
        if unknown := set(choices) - set(blanks):
            raise ValueError(f"There are choices for {sorted(unknown)!r}, but no such blank.")
        entries = {label: (answer, choices.get(label)) for label, answer in blanks.items()}
        self._computed = any(map(callable, blanks.values()))
        if not entries:
            raise ValueError("An exercise needs at least one blank.")
        if state is None and (self._computed or any(map(callable, (question, hint, solution)))):
            raise ValueError("A function of the model needs a model to work on: pass state=.")
        for answer, options in entries.values():
            if not callable(answer):
                _checked(answer, options)

        self.solved = False
        self._awaited: object = None
        self._blanks = [_Blank(label, *entry) for label, entry in entries.items()]
        self.inputs = {blank.label: blank.input for blank in self._blanks}
        self._prompt = make(w.HTMLMath, "hp-prose")
        # Apart from the question, so that a moving slider does not keep MathJax busy.
        self._given = make(w.HTML, "hp-given")
        self._feedback = make(w.HTMLMath, "hp-prose hp-live")
        self._worked = make(w.HTMLMath, "hp-prose")
        self._reveal = button("Show solution", lambda: self.show_solution(not self._worked.value))
        rows = box("hp-blanks", [part for blank in self._blanks for part in (blank.input, blank.mark)])
        buttons = box("hp-row", [button("Check", self._on_check, "hp-primary"), self._reveal])
        self._restate()
        classes = "hp-card hp-exercise" + (" hp-single" if len(entries) == 1 else "")
        super().__init__(classes, [self._prompt, self._given, rows, buttons, self._feedback, self._worked])
        for blank in self._blanks:
            blank.input.observe(self._on_entry, "value")
        if self.state:
            self.state.observe(self._on_change, "model")

    def check(self) -> bool:
        """Mark what has been entered against the current model, and say whether all of it is right."""
        self._check()
        return self.solved

    def show_solution(self, shown: bool = True) -> None:
        """Show or hide the answers and the worked solution."""
        self._reveal.description = "Hide solution" if shown else "Show solution"
        try:
            self._worked.value = self._solution_html() if shown else ""
        except Exception as error:
            self._worked.value = error_html(error)

    def _now(self, item: Any) -> Any:
        if not (callable(item) and self.state):
            return item
        try:
            return item(self.state.model)
        except Exception as error:
            # Most often the author's function asked for an equilibrium that is gone.
            raise ValueError(f"{_NO_ANSWER} ({type(error).__name__}: {error})") from error

    def _answer(self, blank: _Blank) -> Any:
        return _checked(self._now(blank.answer), blank.choices)

    def _typed(self) -> list[str]:
        return [blank.input.value for blank in self._blanks if blank.choices is None]

    def on_page_event(self, message: dict[str, Any]) -> None:
        # ipywidgets holds keystrokes back while the kernel is busy, so Check can arrive ahead of the text.
        if message.get("event") == "checking":
            self._awaited = None if message.get("typed") == self._typed() else message.get("typed")

    def _on_check(self) -> None:
        if self._awaited is None:
            self._check()

    def _on_entry(self, _: object) -> None:
        if self._awaited == self._typed():
            self._awaited = None
            self._check()
        else:
            self._clear_marks()

    def _check(self) -> None:
        self._clear_marks()
        try:
            self._feedback.value = self._mark()
        except Exception as error:
            self._feedback.value = error_html(error)

    def _mark(self) -> str:
        filled = [blank for blank in self._blanks if blank.input.value not in (None, "")]
        if not filled:
            return _note("neutral", "Give an answer first.")
        answers = [self._answer(blank) for blank in filled]
        try:
            marks = [
                blank.is_right(answer, self._tolerance) for blank, answer in zip(filled, answers, strict=True)
            ]
        except ValueError as unreadable:
            # What was typed goes in a code element, which MathJax leaves alone.
            return _note("neutral", "", f"<p><code>{escape(str(unreadable))}</code></p>")
        for blank, right in zip(filled, marks, strict=True):
            blank.mark.value = (
                '<b class="hp-right">✓ right</b>' if right else '<b class="hp-wrong">✗ not yet</b>'
            )
        total = len(self._blanks)
        self.solved = sum(marks) == total
        if self.solved:
            return _note("right", "✓ Correct.")
        if all(marks):
            return _note("neutral", "Right so far. Fill in the rest.")
        hint = self._now(self._hint)
        heading = "✗ Not yet." if total == 1 else f"✗ {sum(marks)} of {total} right."
        return _note("wrong", heading, prose(f"Hint: {hint}") if hint else "")

    def _solution_html(self) -> str:
        answers = []
        for blank in self._blanks:
            answer = self._answer(blank)
            text = str(answer) if blank.choices is not None else number(answer, 4)
            answers.append(f"{blank.label if len(self._blanks) > 1 else 'Answer'}: {text}")
        worked = self._now(self._solution)
        return _note("neutral", "; ".join(answers), prose(worked) if worked else "")

    def _clear_marks(self) -> None:
        self.solved = False
        self._feedback.value = ""
        for blank in self._blanks:
            blank.mark.value = ""

    def _on_change(self, _: object) -> None:
        updates.soon(self._restate)

    def _restate(self) -> None:
        self._clear_marks()
        try:
            question = prose(self._now(self._question))
            self._prompt.value = f'<p class="hp-kicker">Check yourself</p>{question}'
        except Exception as error:
            self._prompt.value = error_html(error)
        if self._computed and self.state:
            self._given.value = f"For {escape(model_in_words(self.state.model))}."
        self.show_solution(bool(self._worked.value))

    def release_resources(self) -> None:
        if self.state:
            self.state.unobserve(self._on_change, "model")


class Exercise(ExerciseTable):
    """A question with one answer, a hint when it is wrong and a worked solution on request.

    Parameters
    ----------
    question, hint, solution
        Text with optional ``$maths$`` and ``**bold**``, or a function that makes it from the state's model.
    answer
        A number or one of the ``choices``, or a function that computes it from the state's model.
    tolerance
        The relative error allowed; absolute where the answer is 0.
    """

    def __init__(
        self,
        question: Any,
        answer: Any,
        hint: Any = "",
        solution: Any = "",
        tolerance: float = _TOLERANCE.default,
        choices: Sequence[str] | None = None,
        state: State | Model | None = None,
    ) -> None:
        options = None if choices is None else {"Your answer": choices}
        super().__init__(question, {"Your answer": answer}, hint, solution, tolerance, options, state)
        (self.input,) = self.inputs.values()


def _note(tone: str, heading: str, html: str = "") -> str:
    lead = f"<p><strong>{escape(heading)}</strong></p>" if heading else ""
    return f'<div class="hp-note hp-note-{tone}">{lead}{html}</div>'
