"""The inputs of a map of regimes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ...inputs.fields import NumberBox, OnError, menu
from ...page.component import box
from ...state import State
from ..base.parameteraxis import numeric_options
from .colours import COLOURINGS


class MapControls:
    """A row for each axis. ``settings`` gives the view's current settings."""

    def __init__(
        self,
        state: State,
        configure: Callable[..., None],
        settings: Callable[[], Mapping[str, Any]],
        on_error: OnError,
    ) -> None:
        self._state, self._configure, self._settings = state, configure, settings
        self._menus, self._boxes, rows = {}, {}, []
        for axis, label in ("x", "Across"), ("y", "Up"):
            self._menus[axis] = menu(label, numeric_options(state.model), partial(self._choose, axis))
            self._boxes[axis] = [
                NumberBox("from", partial(self._type_end, axis, 0), on_error),
                NumberBox("to", partial(self._type_end, axis, 1), on_error),
                NumberBox("now at", partial(self._type_value, axis), on_error),
            ]
            rows.append([field.widget for field in (self._menus[axis], *self._boxes[axis])])
        options = [(words, name) for name, words in COLOURINGS.items()]
        self._colour = menu("Colour by", options, lambda colour: configure(colour=colour))
        self.rows = [box("hp-row hp-axis", rows[0]), box("hp-row hp-axis", [*rows[1], self._colour.widget])]

    def offer_parameters(self) -> None:
        """Offer those of the state's model, which is of another class than before."""
        for axis, field in self._menus.items():
            field.offer(numeric_options(self._state.model), self._settings()[axis] or None)

    def show(self) -> None:
        now = self._settings()
        self._colour.show(now["colour"])
        for axis in "xy":
            self._menus[axis].show(now[axis])
            shown = *now[f"{axis}_range"], self._state.model.values[now[axis]]
            for field, value in zip(self._boxes[axis], shown, strict=True):
                field.show(value)

    def _choose(self, axis: str, name: str) -> None:
        """Picking the parameter of the other axis swaps the two."""
        now = self._settings()
        swap = name in (now["x"], now["y"]) and name != now[axis]
        self._configure(**({"x": now["y"], "y": now["x"]} if swap else {axis: name}))

    def _type_end(self, axis: str, index: int, value: float | None) -> None:
        ends = list(self._settings()[f"{axis}_range"])
        ends[index] = value
        self._configure(**{f"{axis}_range": ends})

    def _type_value(self, axis: str, value: float | None) -> None:
        self._state.set(**{self._settings()[axis]: value})
