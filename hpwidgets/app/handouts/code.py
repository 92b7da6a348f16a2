"""Code that a lesson shows may set a question, and then holds its answer."""

import ast
import inspect
import re

from hpwidgets.widgets.questions.exercise import Exercise, ExerciseTable
from hpwidgets.widgets.questions.prediction import Prediction
from hpwidgets.widgets.questions.task import Task

_ARGUMENTS = {
    kind.__name__: list(inspect.signature(kind.__init__).parameters)[1:]
    for kind in (Exercise, ExerciseTable, Prediction, Task)
}
_TELLING = {"answer", "blanks", "solution", "outcome", "explanation", "expect", "goal"}


def without_answers(source: str) -> str:
    """The source with ``...`` for each argument of a question or task that tells its answer."""
    try:
        tree = ast.parse(re.sub(r"(?m)^[%!]", "#", source))
    except SyntaxError:
        return source
    # The parser counts columns in bytes.
    content = source.encode()
    starts = [0, *(found.end() for found in re.finditer(rb"\r\n|\r|\n", content))]
    spans = sorted(
        (starts[value.lineno - 1] + value.col_offset, starts[value.end_lineno - 1] + value.end_col_offset)
        for call in ast.walk(tree)
        if isinstance(call, ast.Call)
        for value in _telling_arguments(call)
        if value.end_lineno and value.end_col_offset
    )
    pieces, position = [], 0
    for start, end in spans:
        if start >= position:
            pieces += [content[position:start], b"..."]
            position = end
    return b"".join([*pieces, content[position:]]).decode()


def _telling_arguments(call: ast.Call) -> list[ast.expr]:
    if not (names := _ARGUMENTS.get(ast.unparse(call.func).rpartition(".")[2])):
        return []
    given = [*zip(names, call.args, strict=False), *((word.arg, word.value) for word in call.keywords)]
    return [value for name, value in given if name in _TELLING]
