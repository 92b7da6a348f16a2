"""Boxes for the ends of each slider, and for what its parameter means."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial

from ...models import Parameter
from ..inputs.fields import Field, NumberBox, OnError, text_box
from ..page.component import box, dispose


class Ranges:
    """A parameter's boxes last as long as its name does, so that an edit takes the focus from none."""

    def __init__(
        self,
        on_range: Callable[[str, float, float], None],
        on_meaning: Callable[[str, str], None],
        on_error: OnError,
    ) -> None:
        self._on_range, self._on_meaning, self._on_error = on_range, on_meaning, on_error
        self._parameters: Mapping[str, Parameter] = {}
        self._fields: dict[str, tuple[Field, Field, Field]] = {}
        self.widget = box("hp-row hp-ranges")

    def show(self, parameters: Mapping[str, Parameter]) -> None:
        rows = dict(zip(self._parameters, self.widget.children, strict=True))
        self._parameters = parameters
        self._fields = {name: self._fields.get(name) or self._new_fields(name) for name in parameters}
        self.widget.children = [
            rows.pop(name, None) or box("hp-range", [field.widget for field in fields])
            for name, fields in self._fields.items()
        ]
        dispose(rows)
        for name, item in parameters.items():
            for field, value in zip(self._fields[name], (*item.slider, item.meaning), strict=True):
                field.show(value)

    def _new_fields(self, name: str) -> tuple[Field, Field, Field]:
        return (
            NumberBox(f"{name} from", partial(self._type_end, name, 0), self._on_error),
            NumberBox(f"{name} to", partial(self._type_end, name, 1), self._on_error, "hp-unlabelled hp-to"),
            text_box(f"Meaning of {name}", partial(self._on_meaning, name), "hp-unlabelled hp-label"),
        )

    def _type_end(self, name: str, index: int, value: float | None) -> None:
        if value is None:
            raise ValueError(f"The range of {name} needs a number at each end.")
        ends = list(self._parameters[name].slider)
        ends[index] = value
        self._on_range(name, *ends)
