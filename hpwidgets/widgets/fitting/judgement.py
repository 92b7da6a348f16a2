"""How far a fit can be believed, in a student's words."""

from __future__ import annotations

import math
from collections.abc import Sequence
from html import escape
from typing import Literal, NamedTuple

from ...analysis.fitting.fit import Fit
from ...models.subscripts import subscripted
from ..text import number

_GRAVE = "do not rely"
_SIGNS = {"sound": "✓", "weak": "–", "doubtful": "!", "worthless": "✕"}
_NOISES = {
    "counting": ("Counting error", "in a typical count. It leaves the population alone."),
    "parasitism": ("Error in the share", "in the odds of being parasitised."),
    "process": ("Good and bad years", "in a typical generation. Later ones inherit it."),
}


class Judgement(NamedTuple):
    grade: Literal["sound", "weak", "doubtful", "worthless"]
    headline: str
    reasons: list[str]


class Score(NamedTuple):
    name: str
    value: str
    meaning: str


def judged(found: Fit) -> Judgement:
    reasons = list(found.warnings)
    if found.unidentifiable:
        reasons.append(f"These counts cannot pin down {', '.join(map(subscripted, found.unidentifiable))}.")
    if not found.converged or any(_GRAVE in warning.lower() for warning in found.warnings):
        return Judgement("worthless", "This fit means nothing", reasons)
    if reasons:
        return Judgement(
            "doubtful",
            f"Treat this fit with caution. It explains {explained(found)} of the variance",
            reasons,
        )
    if not found.explained >= 0.5:
        return Judgement(
            "weak", f"No warnings, but the fit explains only {explained(found)} of the variance", []
        )
    return Judgement(
        "sound", f"No warning signs: the fit explains {percent(found.explained)} of the variance", []
    )


def banner_html(grade: str, headline: str, reasons: Sequence[str] = ()) -> str:
    listed = "".join(f"<li>{escape(reason)}</li>" for reason in reasons)
    return (
        f'<div class="hp-judgement hp-{grade}"><span aria-hidden="true">{_SIGNS[grade]}</span>'
        f"<b>{escape(headline)}</b>{listed and f'<ul>{listed}</ul>'}</div>"
    )


def remarks(found: Fit) -> str:
    """The fit's message, less the warnings."""
    message = found.message
    for warning in found.warnings:
        message = message.replace(warning, "")
    return message.strip()


def percent(share: float) -> str:
    """Never 0% or 100%, which would claim too much."""
    if math.isnan(share):
        return "cannot tell"
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else f"{share:.0%}"


def explained(found: Fit) -> str:
    return "none" if found.explained <= 0 else percent(found.explained)


def scores(found: Fit) -> list[Score]:
    listed = [
        Score("Variance explained", explained(found), "of the ups and downs in the counts."),
        _against("Against the mean", found.against_mean, "always guessing the mean"),
        _against("Against no change", found.against_last, "guessing “same as last generation”"),
    ]
    listed += [
        Score(name, _spread(found.noise[kind]), meaning)
        for kind, (name, meaning) in _NOISES.items()
        if kind in found.noise
    ]
    return [*listed, stability(found)]


def _spread(deviation: float) -> str:
    """A small standard deviation of logarithms is a percentage, and a large one a factor."""
    if deviation > 0.5:
        return f"×/÷ {number(math.exp(min(deviation, 700)), 2)}"
    return f"± {deviation:.0%}" if deviation >= 0.01 else "under 1%"


def _against(name: str, ratio: float, rival: str) -> Score:
    if not math.isfinite(ratio):
        return Score(name, "cannot tell", f"These counts give no test against {rival}.")
    shown = number(ratio, 2) if ratio < 0.95 else number(ratio, 3)
    return Score(name, f"{shown} ×", f"the squared error of {rival}. Below 1 is better.")


def stability(found: Fit) -> Score:
    grade, name = judged(found).grade, "Chance it is stable"
    if grade == "worthless" or math.isnan(found.chance_stable):
        return Score(name, "cannot tell", "This fit says nothing about stability.")
    chance = percent(found.chance_stable)
    if grade == "doubtful":
        return Score(name, "in doubt", f"The estimates put it at {chance}, but see the warnings.")
    return Score(name, chance, "given the errors in the estimates, if this is the right model.")
