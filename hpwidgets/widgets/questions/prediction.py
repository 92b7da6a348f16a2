"""A guess that the student commits to before an experiment."""

from __future__ import annotations

from collections.abc import Sequence

import ipywidgets as w

from ..inputs.fields import button
from ..page.component import Component, box, make
from ..text import prose


class Prediction(Component):
    """A multiple-choice guess. It is not marked, since the experiment that follows does that.

    Attributes
    ----------
    guess
        The choice that was committed to, or None.
    """

    def __init__(self, question: str, choices: Sequence[str]) -> None:
        if isinstance(choices, str) or len(choices) < 2:
            raise ValueError("A prediction needs a list of at least two choices.")
        self.guess: str | None = None
        prompt = make(w.HTMLMath, "hp-prose", value='<p class="hp-kicker">Predict</p>' + prose(question))
        self.input = make(
            w.RadioButtons, "hp-choices", description="Your prediction", options=choices, value=None
        )
        self._button = button("Lock it in", self._toggle, "hp-primary")
        self._feedback = make(w.HTML, "hp-prose hp-live")
        parts = [prompt, self.input, box("hp-row", [self._button, self._feedback])]
        super().__init__("hp-card hp-prediction hp-single", parts)

    def _toggle(self) -> None:
        if self.guess is not None:
            self.guess, self._feedback.value = None, ""
        elif self.input.value is None:
            self._feedback.value = prose("Pick one first. A wrong guess teaches as much as a right one.")
        else:
            self.guess, self._feedback.value = (
                self.input.value,
                prose("**Locked in.** Now put it to the test."),
            )
        self.input.disabled = self.guess is not None
        self._button.description = "Lock it in" if self.guess is None else "Change it"
