"""The inputs of an orbit diagram."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from ...inputs.fields import NumberBox, OnError, button, checkbox, menu
from ...page.component import box
from .states import COLOURS


class OrbitControls:
    """``row`` chooses the species and its axis, and ``buttons`` undo zooms."""

    def __init__(
        self,
        configure: Callable[..., None],
        type_end: Callable[[int, float | None], None],
        back: Callable[[], None],
        reset: Callable[[], None],
        on_error: OnError,
    ) -> None:
        self._species = menu("Show", list(COLOURS), lambda species: configure(species=species))
        self._log = checkbox("Log density", lambda log: configure(log_density=log))
        self._ends = [
            NumberBox(label, partial(type_end, index), on_error)
            for index, label in enumerate(("between", "and"))
        ]
        self.buttons = button("Back", back), button("Reset zoom", reset)
        ends = box("hp-row", [field.widget for field in self._ends])
        self.row = box("hp-row", [self._species.widget, self._log.widget, ends])

    def show(self, species: str, log: bool, ends: Sequence[float] | None, zoomed: bool) -> None:
        self._species.show(species)
        self._log.show(log)
        for widget in self.buttons:
            widget.disabled = not zoomed
        for field, end in zip(self._ends, ends or (), strict=False):
            field.show(end)
