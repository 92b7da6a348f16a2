"""Sliders for the settings of one view, which are no part of the model."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from ...models import Parameter
from ..page.component import box
from .fields import NumberBox, OnError, Slider, guarded


class Dials:
    """A slider and a box to type in for each parameter. ``configure`` gets a change as a keyword."""

    def __init__(
        self, parameters: Sequence[Parameter], configure: Callable[..., None], on_error: OnError
    ) -> None:
        def change(name: str, value: Any) -> None:
            configure(**{name: value})

        self._fields = {
            item.name: (
                Slider(item, guarded(partial(change, item.name), on_error)),
                NumberBox(f"Value of {item.meaning}", partial(change, item.name), on_error, "hp-unlabelled"),
            )
            for item in parameters
        }
        pairs = [box("hp-sliders", [field.widget for field in pair]) for pair in self._fields.values()]
        self.widget = box("hp-dials", pairs)

    def show(self, values: Mapping[str, Any]) -> None:
        for name, pair in self._fields.items():
            for field in pair:
                field.show(values[name])

    def grabbed(self, number: int | None) -> None:
        for slider, _ in self._fields.values():
            slider.grabbed(number)
