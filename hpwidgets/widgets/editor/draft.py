"""From one model to the next as its text, ranges and labels are edited."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from typing import Any

from ...io.saved.equations import check_label, check_slider, is_typed
from ...io.saved.state import is_built_in
from ...models import HostChoice, Model, Parameter
from ...models.equations.model import EquationModel
from ...models.equations.system import read_system
from ...models.typed import equation_model, parameter_for

_OWN_TITLE, _EDITED = "My model", " (edited)"
# A value of 1 would hide a new factor or power, and 0 would hide a new term.
_FIRST_VALUE = 0.5
_CUSTOMARY_VALUES = {"r": 2.0, "K": 100.0, "c": 1.0}


def text_of(model: Any) -> str:
    """The text that gives this model, or "" if none would."""
    if is_typed(model):
        return model.equation_text
    return "\n".join(model.equations) if is_built_in(model) and isinstance(model, EquationModel) else ""


def why_no_text(model: Model) -> str:
    reason = (
        "its females work out their best plan step by step, which no formula does"
        if isinstance(model, HostChoice)
        else "it is written as a program, not as equations"
    )
    return f"{model.title} cannot be edited here: {reason}. Type your own, or start from the gallery."


class Draft:
    """Edits that begin at one model. Each method takes the model as it now is, and returns the next."""

    def __init__(self) -> None:
        # A name that leaves the text for a moment comes back as it was.
        self._seen: dict[str, tuple[Parameter, float]] = {}
        self._accepted: set[str] = set()
        self._titled = False

    def with_text(self, model: Model, text: str) -> Model:
        self._note(model)
        earlier = text_of(model)
        if text == earlier:
            return model
        system = read_system(text, self._declared)
        title = model.title if earlier else _OWN_TITLE
        if earlier and not (self._titled or title == _OWN_TITLE or title.endswith(_EDITED)):
            title += _EDITED * (system.lines != read_system(earlier, self._declared).lines)
        for name in system.parameters:
            value = _CUSTOMARY_VALUES.get(name, _FIRST_VALUE)
            self._seen.setdefault(name, (parameter_for(value), value))
        return self._build(model, text, title)

    def with_range(self, model: Model, name: str, low: float, high: float) -> Model:
        """The valid range grows to take in the slider's, which is how a parameter gets to be negative."""
        low, high = check_slider(name, low, high)
        old = model.parameter(name)
        least = min(low, old.default, model.values[name])
        return self._redeclared(
            model,
            name,
            slider=(low, high),
            low=-math.inf if least < 0 else old.low if 0 <= old.low <= low else 0.0,
            high=old.high if high <= old.high else math.inf,
            positive=old.positive and low > old.low,
            log=low > 0 and (old.log or high >= 1000 * low),
        )

    def with_meaning(self, model: Model, name: str, meaning: str) -> Model:
        return self._redeclared(model, name, meaning=check_label(f"The meaning of {name}", meaning.strip()))

    def with_title(self, model: Model, title: str) -> Model:
        self._note(model)
        titled = self._build(model, text_of(model), check_label("The title", title.strip()) or _OWN_TITLE)
        self._titled = True
        return titled

    def doubted_name(self, text: str, error: Exception) -> str:
        """The name, if any, that was refused only because it looks like a slip, as rH does."""
        if not (found := re.search(r"(\w\w+): did you mean", str(error))):
            return ""
        try:
            read_system(text, {*self._declared, found[1]})
        except ValueError as remaining:
            return found[1] if str(remaining) != str(error) else ""
        return found[1]

    def accept(self, name: str) -> None:
        self._accepted.add(name)

    @property
    def _declared(self) -> set[str]:
        # A single letter is never in doubt, and a declared e would stand in the way of e^x.
        return {name for name in (*self._seen, *self._accepted) if len(name) > 1}

    def _note(self, model: Model) -> None:
        for name, value in model.values.items() if text_of(model) else ():
            if not model.parameter(name).choices:
                self._seen[name] = model.parameter(name), value

    def _redeclared(self, model: Model, name: str, **changes: Any) -> Model:
        self._note(model)
        self._seen[name] = replace(model.parameter(name), **changes), model.values[name]
        return self._build(model, text_of(model), model.title)

    def _build(self, model: Model, text: str, title: str) -> Model:
        used = read_system(text, self._declared).parameters
        # Sliders keep their places, and new ones come last.
        kept = {name: pair for name, pair in self._seen.items() if name in used}
        if taken := kept.keys() & {"start", "title"}:
            raise ValueError(f"The name {min(taken)} is taken. Give the parameter another.")
        parameters = {name: parameter for name, (parameter, _) in kept.items()}
        kind = equation_model(text, start=model.start, title=title, **parameters)
        return kind(**{name: value for name, (_, value) in kept.items()})
