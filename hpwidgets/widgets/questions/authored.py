"""Calling a teacher's function of the model, so that what goes wrong is told in words."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

import numpy as np

from ...models import Model

NO_ANSWER = "This question has no answer for the current parameters. Change them, or press Reset."
FAULTY = (
    "This question has a fault in it, so it cannot be marked. "
    "That is no mistake of yours: please tell your teacher."
)


class QuestionError(ValueError):
    """Its words are for the student. Its ``__cause__`` is for the teacher."""


def checked_answer(answer: Any, choices: Sequence[str] | None) -> Any:
    if getattr(answer, "shape", None) == ():
        answer = answer.item()
    if answer is None or (isinstance(answer, Real) and math.isnan(answer)):
        raise QuestionError(NO_ANSWER)
    if choices is not None and answer not in choices:
        raise ValueError(f"The answer {answer!r} is not among the choices {list(choices)!r}.")
    if choices is None and not isinstance(answer, Real):
        raise ValueError(f"An answer must be a number unless there are choices; got {answer!r}.")
    return answer


def worked_out(function: Callable[[Model], Any], model: Model, opening: Model) -> Any:
    """``function(model)``, or a :class:`QuestionError` that blames the parameters or else the function."""
    try:
        with np.errstate(all="ignore"):
            return function(model)
    except QuestionError:
        raise
    except Exception as error:
        raise QuestionError(
            NO_ANSWER if _is_the_models_doing(error, function, model, opening) else FAULTY
        ) from error


def _is_the_models_doing(
    error: Exception, function: Callable[[Model], Any], model: Model, opening: Model
) -> bool:
    # Most often the function has asked for an equilibrium or a transition that is gone.
    gone = isinstance(error, AttributeError | TypeError) and "NoneType" in str(error)
    if gone:
        return True
    if not (
        isinstance(error, ArithmeticError | ValueError | IndexError | StopIteration)
        or type(model) is not type(opening)
    ):
        return False
    try:
        with np.errstate(all="ignore"):
            function(opening)
    except Exception:
        return False
    return True
