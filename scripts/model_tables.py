"""Rewrite the reference part of docs/models.md from the models' own declarations."""

import inspect
from pathlib import Path

from hpwidgets.models import MODELS, Model

PAGE = Path(__file__).parent.parent / "docs" / "models.md"
MARK = "<!-- What follows is written by scripts/model_tables.py. -->"


def section(model: Model) -> str:
    rows = [
        f"| `{name}` | {parameter.meaning} | {parameter.default!r} | {parameter.valid} |"
        for name, parameter in model.parameters.items()
    ]
    summary = (inspect.getdoc(model) or "").split("\n\n")[0]
    equations = ["```text", *model.equations, "```"]
    table = ["| Parameter | Meaning | Default | Valid |", "| --- | --- | --- | --- |", *rows]
    return "\n".join([f"### `{type(model).__name__}`", "", summary, "", *equations, "", *table, ""])


def updated_page() -> str:
    prose = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    return prose + "\n".join([MARK, "", *(section(model()) for model in MODELS.values())])


if __name__ == "__main__":
    PAGE.write_text(updated_page(), encoding="utf-8")
