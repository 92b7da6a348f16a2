"""The verdict: stability in one sentence at once, and the orbit's long-run fate when it is known."""

from __future__ import annotations

from html import escape

from ....analysis.longrun.attractor import attractor
from ....analysis.stability.verdict import verdict
from ....models import Model
from ...page.background import Stage
from ...state import State
from ...text import with_powers
from ..base.heavy import HeavyView

_SIGNS = {"stable": "●", "neutral": "◎", "unstable": "○", "none": "–"}


class Verdict(HeavyView):
    """What happens near the equilibrium, and where the orbit from the current start ends up."""

    # A fate close to a transition takes long to decide, and should not hold up a first picture.
    rank = 0.5
    _sentence = _fate = ""
    _stability = "none"

    def __init__(self, state: State | Model) -> None:
        super().__init__(state, classes="hp-verdict hp-wide hp-live")

    def inputs(self) -> object:
        return self.state.run_inputs

    def work_inputs(self) -> object:
        return self.state.model, self.state.h0, self.state.p0

    def stages(self) -> list[Stage]:
        model, h0, p0 = self.state.model, self.state.h0, self.state.p0
        return [lambda progress: attractor(model, h0, p0, progress=progress)]

    def draw(self) -> None:
        state = self.state
        point = state.equilibrium
        self._sentence, self._stability = verdict(state.model), point.stability if point else "none"
        if state.extinction_threshold and state.run.ending.reason == "extinct":
            self._fate = state.run.ending.message
        elif self.result is None:
            self._fate = "Following the orbit into the long run…"
        else:
            lead = "From this start" + (" and with no threshold" if state.extinction_threshold else "")
            self._fate = f"{lead}, {self.result.message[0].lower()}{self.result.message[1:]}"
        self.summary = f"{self._sentence} {self._fate}"
        self.table = {"verdict": [self._sentence], "fate": [self._fate]}

    def show_progress(self, share: float) -> None:
        """The words already say that work is going on, and a screen reader would repeat them."""

    def caption_html(self) -> str:
        return (
            f'<div class="hp-summary hp-{self._stability}">'
            f'<span aria-hidden="true">{_SIGNS[self._stability]}</span>'
            f'<p class="hp-sentence">{escape(with_powers(self._sentence))}</p> '
            f'<p class="hp-fate">{escape(with_powers(self._fate))}</p></div>'
        )
