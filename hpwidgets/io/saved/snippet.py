"""Python code that repeats a run."""

from __future__ import annotations

import keyword
import math

from ...models import Model
from .state import RunInputs, is_built_in

_WIDTH = 88


def snippet(run: RunInputs, pinned: RunInputs | None = None) -> str:
    """Code that leaves the run in ``run``, and the pinned one in ``pinned``."""
    lines = ["import hpwidgets as hp", "", *_lines("model", "run", run)]
    if pinned:
        lines += ["", *_lines("pinned_model", "pinned", pinned)]
    return "\n".join([*lines, "print(run.to_frame())", ""])


def model_lines(variable: str, model: Model) -> list[str]:
    name = type(model).__name__
    arguments = [_argument(*item) for item in model.values.items()]
    if is_built_in(model):
        return [_call(variable, f"hp.{name}", arguments)]
    return [f"# {name} is a user-written model: run its definition first.", _call(variable, name, arguments)]


def _lines(model_variable: str, variable: str, run: RunInputs) -> list[str]:
    given = [_argument(*item) for item in run._asdict().items() if item[0] != "model" and item[1] is not None]
    return [*model_lines(model_variable, run.model), _call(variable, "hp.simulate", [model_variable, *given])]


def _argument(name: str, value: object) -> str:
    code = f'float("{value}")' if isinstance(value, float) and not math.isfinite(value) else repr(value)
    return f"**{{{name!r}: {code}}}" if keyword.iskeyword(name) else f"{name}={code}"


def _call(variable: str, function: str, arguments: list[str]) -> str:
    line = f"{variable} = {function}({', '.join(arguments)})"
    if len(line) <= _WIDTH:
        return line
    return "\n".join([f"{variable} = {function}(", *(f"    {argument}," for argument in arguments), ")"])
